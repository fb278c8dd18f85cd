/*
 * Reads a Pylontech battery's limits from a candump log, and prints them whenever they change.
 *
 *   cellwire export -p pylontech-lv -o pylontech_lv.h
 *   cc -I. examples/c/read_limits.c -o read_limits
 *   cellwire simulate -p pylontech-lv --duration 5s | ./read_limits
 */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "pylontech_lv.h"

static pylontech_lv_decoder_t decoder;
static pylontech_lv_battery_t battery;

/* In firmware, call this for each data frame that the CAN driver receives. */
static void on_frame(uint32_t id, bool extended, const uint8_t *data, size_t length, uint32_t now_ms)
{
    pylontech_lv_message_t message;
    if (pylontech_lv_push(&decoder, id, extended, data, length, &message) == CELLWIRE_OK) {
        pylontech_lv_battery_push(&battery, &message, now_ms);
    }
}

static void report(const char *direction, cellwire_limit_t limit, cellwire_limit_t *before, uint32_t now_ms)
{
    const char *cause = pylontech_lv_limit_cause(&limit);
    if (limit.current_ma == before->current_ma && limit.voltage.milli == before->voltage.milli &&
        limit.reason == before->reason) {
        return;
    }
    *before = limit;
    printf("%6" PRIu32 " ms  %-9s %" PRId32 " mA", now_ms, direction, limit.current_ma);
    if (limit.current_ma == 0) {
        printf(": %s", cellwire_reason_text(limit.reason));
        if (cause) printf(" (%s)", cause);
    } else if (limit.voltage.known) {
        printf(", to %" PRId32 " mV", limit.voltage.milli);
    }
    printf("\n");
}

/* In firmware, call this from the control loop, whether or not frames arrive. */
static void control(uint32_t now_ms)
{
    static cellwire_limit_t charge, discharge;
    report("charge", pylontech_lv_battery_charge_limit(&battery, now_ms), &charge, now_ms);
    report("discharge", pylontech_lv_battery_discharge_limit(&battery, now_ms), &discharge, now_ms);
}

int main(void)
{
    char line[200], id[9], hex[17];
    double seconds, start = -1;
    uint32_t now_ms = 0;
    while (fgets(line, sizeof line, stdin)) {
        uint8_t data[8];
        uint32_t number;
        size_t length = 0;
        if (sscanf(line, " (%lf) %*s %8[0-9A-F]#%16[0-9A-F]", &seconds, id, hex) != 3) continue;
        if (start < 0) start = seconds;
        if (seconds >= start && seconds - start < 4e6) now_ms = (uint32_t)((seconds - start) * 1000);
        sscanf(id, "%" SCNx32, &number);
        while (length < strlen(hex) / 2 && sscanf(hex + 2 * length, "%2" SCNx8, &data[length]) == 1) length++;
        on_frame(number, strlen(id) == 8, data, length, now_ms);
        control(now_ms);
    }
    control(now_ms + 5000); /* The battery has fallen silent. */
    return 0;
}
