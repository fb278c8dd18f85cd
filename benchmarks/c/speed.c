/*
 * Times cellwire's C and cantools' C side by side. speed.py builds and runs it.
 *
 * Each contender matches the id, checks the length and any sentinels, and gives the same raw values.
 */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "nmea2000.h"
#include "peer_nmea.h"
#include "peer_pylon.h"
#include "pylontech_lv.h"

enum { FRAMES = 1024, ROUNDS = 2001, REPEATS = 8 };

/* What a program would keep of a message. */
typedef struct {
    int32_t values[5];
} kept_t;

static cellwire_frame_t frames[FRAMES];
static kept_t kept[FRAMES];

#define NONE INT32_MIN
#define READING(reading) ((reading).state == CELLWIRE_VALUE ? (reading).raw : NONE)
#define BELOW(raw, first_sentinel) ((raw) < (first_sentinel) ? (raw) : NONE)
#define OURS_NMEA(m) {{READING(m.instance), READING(m.voltage), READING(m.current), READING(m.temperature), READING(m.sequence_id)}}
#define PLAIN(m) {{m.voltage, m.current, m.temperature, 0, 0}}

#define CONTENDER(name, declaration, succeeds, values) \
    __attribute__((noinline, aligned(64))) static void name(void) \
    { \
        for (size_t at = 0; at < FRAMES; at++) { \
            const cellwire_frame_t *f = &frames[at]; \
            declaration; \
            if (succeeds) kept[at] = (kept_t)values; \
        } \
    }

#define IS_PACK_STATUS (f->id == PYLONTECH_LV_PACK_STATUS_ID && !f->extended)
#define IS_BATTERY_STATUS (f->extended && (f->id >> 8 & 0x3FFFF) == NMEA2000_BATTERY_STATUS_PGN)
#define THEIRS_NMEA(m) \
    {{BELOW(m.instance, 0xFD), BELOW(m.voltage, 0x7FFD), BELOW(m.current, 0x7FFD), BELOW(m.temperature, 0xFFFD), \
      BELOW(m.sequence_id, 0xFD)}}

static pylontech_lv_decoder_t pylontech_decoder;
static nmea2000_decoder_t nmea_decoder;

CONTENDER(pylon_cantools, struct peer_pylon_pack_status_t m,
          IS_PACK_STATUS && peer_pylon_pack_status_unpack(&m, f->data, f->length) == 0, PLAIN(m))
CONTENDER(pylon_decode, pylontech_lv_pack_status_t m,
          IS_PACK_STATUS && pylontech_lv_pack_status_decode(&m, f->data, f->length) == CELLWIRE_OK, PLAIN(m))
CONTENDER(pylon_push, pylontech_lv_message_t m,
          pylontech_lv_push(&pylontech_decoder, f->id, f->extended, f->data, f->length, &m) == CELLWIRE_OK &&
              m.kind == PYLONTECH_LV_MESSAGE_PACK_STATUS,
          PLAIN(m.as.pack_status))
CONTENDER(nmea_cantools, struct peer_nmea_battery_status_t m,
          IS_BATTERY_STATUS && peer_nmea_battery_status_unpack(&m, f->data, f->length) == 0, THEIRS_NMEA(m))
CONTENDER(nmea_decode, nmea2000_battery_status_t m,
          IS_BATTERY_STATUS && nmea2000_battery_status_decode(&m, f->data, f->length) == CELLWIRE_OK, OURS_NMEA(m))
CONTENDER(nmea_push, nmea2000_message_t m,
          nmea2000_push(&nmea_decoder, f->id, f->extended, f->data, f->length, &m) == CELLWIRE_OK &&
              m.kind == NMEA2000_MESSAGE_BATTERY_STATUS,
          OURS_NMEA(m.as.battery_status))

static double cpu_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

static int ascending(const void *one, const void *other)
{
    return (*(const double *)one > *(const double *)other) - (*(const double *)one < *(const double *)other);
}

/* Prints the median time for a frame of each contender. They take turns, so that all meet the same load. */
static void race(uint32_t id, void (*const contenders[3])(void))
{
    static double times[3][ROUNDS];
    static kept_t first[FRAMES];
    for (size_t at = 0; at < FRAMES; at++) {
        frames[at] = (cellwire_frame_t){id, id > 0x7FF, 8, {0}};
        for (size_t byte = 0; byte < 8; byte++) frames[at].data[byte] = (uint8_t)(rand() >> 8);
    }
    for (size_t round = 0; round < ROUNDS; round++) {
        for (size_t who = 0; who < 3; who++) {
            memset(kept, 0x55, sizeof kept);
            double start = cpu_ns();
            for (size_t repeat = 0; repeat < REPEATS; repeat++) contenders[who]();
            times[who][round] = (cpu_ns() - start) / (FRAMES * REPEATS);
            if (who == 0) memcpy(first, kept, sizeof kept);
            if (memcmp(first, kept, sizeof kept) != 0 || kept[0].values[0] == 0x55555555) abort();
        }
    }
    for (size_t who = 0; who < 3; who++) {
        qsort(times[who], ROUNDS, sizeof(double), ascending);
        printf("%f ", times[who][ROUNDS / 2]);
    }
    printf("\n");
}

int main(void)
{
    race(0x356, (void (*const[])(void)){pylon_cantools, pylon_decode, pylon_push});
    race(0x19F21450, (void (*const[])(void)){nmea_cantools, nmea_decode, nmea_push});
    return 0;
}
