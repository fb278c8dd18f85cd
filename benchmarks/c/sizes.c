/* The programs that sizes.sh measures. The linker keeps only what the chosen entry point reaches. */
#include "mg_master_hv_j1939.h"
#include "nmea2000.h"
#include "pylontech_lv.h"

/* The program's own. */
bool receive(cellwire_frame_t *frame);
void transmit(const cellwire_frame_t *frame);
uint32_t clock_ms(void);
void act(const void *result);

#define FOLLOW(protocol) \
    static protocol##_decoder_t decoder; \
    static protocol##_battery_t battery; \
    protocol##_message_t message; \
    cellwire_frame_t frame; \
    if (receive(&frame) && \
        protocol##_push(&decoder, frame.id, frame.extended, frame.data, frame.length, &message) == CELLWIRE_OK) { \
        protocol##_battery_push(&battery, &message, clock_ms()); \
    }

#define PRESENT(status) \
    static pylontech_lv_transmitter_t transmitter; \
    cellwire_frame_t outgoing; \
    pylontech_lv_transmitter_due(&transmitter, &status, clock_ms()); \
    while (pylontech_lv_transmitter_next(&transmitter, &outgoing)) transmit(&outgoing);

#define DECODE(protocol) \
    static protocol##_decoder_t decoder; \
    protocol##_message_t message; \
    cellwire_frame_t frame; \
    if (receive(&frame) && \
        protocol##_push(&decoder, frame.id, frame.extended, frame.data, frame.length, &message) == CELLWIRE_OK) { \
        act(&message); \
    }

void program(void)
{
#if defined(PYLONTECH_DECODE)
    DECODE(pylontech_lv)
#elif defined(PYLONTECH_LIMITS)
    cellwire_limit_t limits[2];
    FOLLOW(pylontech_lv)
    limits[0] = pylontech_lv_battery_charge_limit(&battery, clock_ms());
    limits[1] = pylontech_lv_battery_discharge_limit(&battery, clock_ms());
    act(limits);
#elif defined(PYLONTECH_PRESENT)
    cellwire_status_t status;
    cellwire_status_init(&status);
    act(&status);
    PRESENT(status)
#elif defined(GATEWAY)
    cellwire_status_t status;
    FOLLOW(mg_master_hv_j1939)
    mg_master_hv_j1939_battery_status(&battery, clock_ms(), &status);
    PRESENT(status)
#elif defined(NMEA2000_DECODE)
    DECODE(nmea2000)
#endif
}
