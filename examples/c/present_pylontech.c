/*
 * Presents a battery of your own as a Pylontech, and prints its frames as a candump log.
 *
 *   cellwire export -p pylontech-lv -o pylontech_lv.h
 *   cc -I. examples/c/present_pylontech.c -o present_pylontech
 *   ./present_pylontech | cellwire decode -p pylontech-lv -
 */
#include <inttypes.h>
#include <stdio.h>

#include "pylontech_lv.h"

/* A BMS fills this in from its own measurements. A gateway gets it from another header's battery_status(). */
static void measure(cellwire_status_t *status, uint32_t now_ms)
{
    cellwire_status_init(status);
    status->charge = cellwire_limit(50000, 56850); /* 50 A, to 56.85 V, which is sent as 56.8 V. */
    status->discharge = cellwire_limit(100000, 46000);
    status->voltage = cellwire_milli(52640);
    status->current = cellwire_milli(-12300); /* Discharging. */
    status->temperature = cellwire_milli(23500);
    status->soc = cellwire_milli(80000);
    status->has_charge_fault = now_ms >= 5000; /* From then on, the inverter is told not to charge. */
}

/* In firmware, this hands the frame to the CAN driver. */
static void transmit(const cellwire_frame_t *frame, uint32_t now_ms)
{
    size_t at;
    printf("(%" PRIu32 ".%03" PRIu32 "000) can0 %03" PRIX32 "#", now_ms / 1000, now_ms % 1000, frame->id);
    for (at = 0; at < frame->length; at++) printf("%02X", frame->data[at]);
    printf("\n");
}

int main(void)
{
    static pylontech_lv_transmitter_t transmitter;
    cellwire_status_t status;
    cellwire_frame_t frame;
    cellwire_gap_t gap;
    uint32_t now_ms;

    measure(&status, 0);
    if (pylontech_lv_status_gap(&status, 0, &gap)) {
        fprintf(stderr, "the status cannot fill %s.%s\n", gap.message, gap.signal);
        return 1;
    }
    for (now_ms = 0; now_ms < 10000; now_ms += 100) {
        measure(&status, now_ms);
        pylontech_lv_transmitter_due(&transmitter, &status, now_ms);
        while (pylontech_lv_transmitter_next(&transmitter, &frame)) transmit(&frame, now_ms);
    }
    return 0;
}
