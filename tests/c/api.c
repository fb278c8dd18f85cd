/*
 * What a C program can do and a decoded frame cannot cause: the refusals of values that are set by hand, the
 * defaults, floats, names and the clock. The frames are those of the specs' examples and of the manual.
 * It is C and C++, and has several headers in one file.
 */
#define CELLWIRE_FLOAT
#include <stdio.h>
#include <string.h>

#include "awkward_rust.h"
#include "beyond_classic.h"
#include "inventus_esagv4860.h"
#include "moved_inventus.h"
#include "moved_nmea2000.h"
#include "nmea2000.h"
#include "pylontech_lv.h"
#include "pylontech_lv.h"

static int failures;

#define CHECK(condition) \
    do { \
        if (!(condition)) failures += printf("%s:%d: %s\n", __FILE__, __LINE__, #condition) > 0; \
    } while (0)

/* The message's only frame has this id and these bytes. */
#define SENDS(protocol, call, expected_id, bytes) \
    CHECK((call) == CELLWIRE_OK && protocol##_next_frame(&frames, &frame) && frame.id == (expected_id) && \
          frame.length == sizeof(bytes) - 1 && memcmp(frame.data, bytes, frame.length) == 0 && \
          !protocol##_next_frame(&frames, &frame))

/* The signal is named, and no frame comes out. */
#define REFUSES(protocol, call, cause, signal) \
    CHECK((call) == (cause) && strcmp(frames.refused, signal) == 0 && !protocol##_next_frame(&frames, &frame))

#define BYTES(text) (const uint8_t *)text, sizeof(text) - 1

static void readings(void)
{
    nmea2000_battery_status_t status;
    nmea2000_frames_t frames;
    cellwire_frame_t frame;
    cellwire_route_t route;
    int32_t milli = 7;
    nmea2000_battery_status_init(&status);
    CHECK(nmea2000_battery_status_set_voltage_milli(&status, 52640) == CELLWIRE_OK);
    CHECK(nmea2000_battery_status_set_temperature_milli(&status, 25000 + CELLWIRE_ZERO_CELSIUS_MILLI) == CELLWIRE_OK);
    CHECK(nmea2000_battery_status_set_voltage_milli(&status, 400000) == CELLWIRE_E_OUT_OF_RANGE);
    CHECK(!nmea2000_battery_status_get_current_milli(&status, &milli) && milli == 7);
    CHECK(isnan(nmea2000_battery_status_get_current_float(&status)));
    CHECK(nmea2000_battery_status_get_voltage_float(&status) == 52.64f);
    cellwire_route_init(&route);
    cellwire_route_set_source(&route, 0x23);
    SENDS(nmea2000, nmea2000_battery_status_encode(&status, &route, &frames), 0x19F21423, "\x00\x90\x14\xFF\x7F\x77\x74\xFF");

    status.current.state = CELLWIRE_VALUE;
    status.current.raw = 0x7FFF;
    REFUSES(nmea2000, nmea2000_battery_status_encode(&status, NULL, &frames), CELLWIRE_E_AMBIGUOUS, "current");
    status.current.state = CELLWIRE_LABEL;
    REFUSES(nmea2000, nmea2000_battery_status_encode(&status, NULL, &frames), CELLWIRE_E_NO_SUCH_SENTINEL, "current");

    memset(&status, 0, sizeof status);
    SENDS(nmea2000, nmea2000_battery_status_encode(&status, NULL, &frames), 0x19F21450, "\xFF\xFF\x7F\xFF\x7F\xFF\xFF\xFF");
}

static void sentinels_labels_and_gaps(void)
{
    awkward_rust_type_t type;
    awkward_rust_version_t version;
    awkward_rust_frames_t frames;
    cellwire_frame_t frame;
    /* Its "not available" means "off", so it is never sent by default. */
    awkward_rust_type_init(&type);
    REFUSES(awkward_rust, awkward_rust_type_encode(&type, NULL, &frames), CELLWIRE_E_MISSING, "gen");
    type.gen.state = CELLWIRE_NOT_AVAILABLE;
    type.build.state = CELLWIRE_VALUE;
    type.build.raw = AWKWARD_RUST_SOME_RANGE_LAST;
    REFUSES(awkward_rust, awkward_rust_type_encode(&type, NULL, &frames), CELLWIRE_E_AMBIGUOUS, "build");
    type.build.state = CELLWIRE_LABEL;
    type.new_ = AWKWARD_RUST_OK_SELF | AWKWARD_RUST_OK_EMPTY;
    SENDS(awkward_rust, awkward_rust_type_encode(&type, NULL, &frames), 0x100, "\x00\x00\xF8\x0B\x81\x03\x09\x50");
    type.self = 2;
    REFUSES(awkward_rust, awkward_rust_type_encode(&type, NULL, &frames), CELLWIRE_E_OUT_OF_RANGE, "self");
    CHECK(strcmp(awkward_rust_some_name(9), "range") == 0 && !awkward_rust_some_name(12));
    CHECK(strcmp(awkward_rust_ok_name(7), "empty") == 0 && !awkward_rust_ok_name(6));
    CHECK((UINT64_MAX & ~AWKWARD_RUST_FROM_LOW) == UINT64_MAX - 1);

    /* An optional signal that has no default cannot be skipped on the way to a later one. */
    awkward_rust_version_init(&version);
    SENDS(awkward_rust, awkward_rust_version_encode(&version, NULL, &frames), 0x104, "");
    version.present.state = CELLWIRE_VALUE;
    REFUSES(awkward_rust, awkward_rust_version_encode(&version, NULL, &frames), CELLWIRE_E_MISSING, "narrow");
}

static void texts(void)
{
    pylontech_lv_identity_t identity;
    pylontech_lv_frames_t frames;
    cellwire_frame_t frame;
    CHECK(pylontech_lv_identity_decode(&identity, BYTES("PYLON   ")) == CELLWIRE_OK);
    CHECK(strcmp(identity.manufacturer.text, "PYLON") == 0);
    SENDS(pylontech_lv, pylontech_lv_identity_encode(&identity, NULL, &frames), 0x35E, "PYLON   ");
    memset(identity.manufacturer.text, 'x', sizeof identity.manufacturer.text);
    REFUSES(pylontech_lv, pylontech_lv_identity_encode(&identity, NULL, &frames), CELLWIRE_E_TEXT, "manufacturer");
    strcpy(identity.manufacturer.text, "A\xFF");
    REFUSES(pylontech_lv, pylontech_lv_identity_encode(&identity, NULL, &frames), CELLWIRE_E_TEXT, "manufacturer");
}

static void floats_overlaps_and_fd(void)
{
    beyond_classic_measurements_t measurements;
    beyond_classic_status_t status;
    beyond_classic_totals_t totals;
    beyond_classic_frames_t frames;
    cellwire_fd_frame_t frame;
    beyond_classic_measurements_init(&measurements);
    CHECK(beyond_classic_measurements_set_voltage_float(&measurements, 52.64f) == CELLWIRE_OK);
    CHECK(beyond_classic_measurements_set_current_float(&measurements, -12.5f) == CELLWIRE_OK);
    CHECK(beyond_classic_measurements_set_voltage_float(&measurements, 60.01f) == CELLWIRE_E_OUT_OF_RANGE);
    CHECK(beyond_classic_measurements_set_current_float(&measurements, NAN) == CELLWIRE_E_OUT_OF_RANGE);
    CHECK(beyond_classic_measurements_get_current_float(&measurements) == -12.5f);
    SENDS(beyond_classic, beyond_classic_measurements_encode(&measurements, NULL, &frames), 0x100, "\x5C\x8F\x52\x42\xC1\x48\x00\x00");

    CHECK(beyond_classic_status_decode(&status, BYTES("\xF7\x0F")) == CELLWIRE_OK && status.trim == -1);
    status.charging = false;
    REFUSES(beyond_classic, beyond_classic_status_encode(&status, NULL, &frames), CELLWIRE_E_OVERLAP, "word");

    beyond_classic_totals_init(&totals);
    CHECK(beyond_classic_totals_set_energy_float(&totals, 1.5) == CELLWIRE_OK);
    CHECK(beyond_classic_totals_set_temperature_float(&totals, 24.0f) == CELLWIRE_OK);
    CHECK(totals.energy.bits == UINT64_C(0x3FF8000000000000) && totals.temperature.bits == 0x43000000);
    CHECK(beyond_classic_totals_get_temperature_float(&totals) == 24.0f);
    CHECK(beyond_classic_totals_encode(&totals, NULL, &frames) == CELLWIRE_OK);
    CHECK(beyond_classic_next_frame(&frames, &frame) && frame.fd && frame.extended && frame.length == 16);
}

/* These were exported with `--node 2,3`, and with `--source 0x23`. */
static void other_addresses(void)
{
    static moved_inventus_decoder_t decoder;
    moved_inventus_message_t message;
    cellwire_frame_t frame;
    CHECK(moved_inventus_push(&decoder, 0x703, false, BYTES("\x05"), &message) == CELLWIRE_OK && message.from.source == 3);
    CHECK(moved_inventus_push(&decoder, 0x731, false, BYTES("\x05"), &message) == CELLWIRE_NO_MESSAGE);
    {
        moved_inventus_frames_t frames;
        SENDS(moved_inventus, moved_inventus_voltage_request(NULL, &frames), 0x602, "\x40\x60\x60\x00\x00\x00\x00\x00");
    }
    {
        moved_nmea2000_frames_t frames;
        moved_nmea2000_battery_status_t status;
        moved_nmea2000_battery_status_init(&status);
        SENDS(moved_nmea2000, moved_nmea2000_battery_status_encode(&status, NULL, &frames), 0x19F21423, "\x00\xFF\x7F\xFF\x7F\xFF\xFF\xFF");
    }
}

/* After 49.7 days, a clock of 32 bits shows the time of the last frame again. */
static void a_silent_battery_stays_stale_when_the_clock_comes_round(void)
{
    static pylontech_lv_decoder_t decoder;
    static pylontech_lv_battery_t battery;
    pylontech_lv_message_t message;
    uint32_t day;
    CHECK(pylontech_lv_push(&decoder, 0x351, false, BYTES("\x38\x02\xF4\x01\xE9\x03"), &message) == CELLWIRE_OK);
    CHECK(pylontech_lv_battery_push(&battery, &message, 1000));
    CHECK(pylontech_lv_push(&decoder, 0x35C, false, BYTES("\xC0\x00"), &message) == CELLWIRE_OK);
    CHECK(pylontech_lv_battery_push(&battery, &message, 1000));
    CHECK(pylontech_lv_battery_charge_limit(&battery, 4500).current_ma == 50000);
    for (day = 12; day < 49; day += 12) {
        CHECK(pylontech_lv_battery_charge_limit(&battery, day * 86400000u).reason == CELLWIRE_REASON_STALE);
    }
    CHECK(pylontech_lv_battery_charge_limit(&battery, 1000).reason == CELLWIRE_REASON_STALE);
}

/* The fields of a limit are public, but only one that says that it allows a current is sent as one. */
static void a_slow_bus_gets_every_message_and_no_unsound_limit(void)
{
    static pylontech_lv_transmitter_t transmitter;
    static cellwire_status_t status;
    static const uint32_t ids[] = {0x351, 0x355, 0x356, 0x35E, 0x359, 0x35C, 0x351};
    cellwire_frame_t frame;
    uint32_t second;
    status.charge.current_ma = 50000;
    status.charge.voltage = cellwire_milli(56800);
    status.discharge = cellwire_limit(100000, 46000);
    status.discharge.current_ma = -100000;
    status.voltage = status.current = status.temperature = status.soc = cellwire_milli(50000);
    for (second = 0; second < 7; second++) {
        pylontech_lv_transmitter_due(&transmitter, &status, 1000 * second);
        CHECK(pylontech_lv_transmitter_next(&transmitter, &frame) && frame.id == ids[second]);
    }
    CHECK(memcmp(frame.data, "\x38\x02\x00\x00\x00\x00\xCC\x01", 8) == 0);
}

int main(void)
{
    readings();
    sentinels_labels_and_gaps();
    texts();
    floats_overlaps_and_fd();
    other_addresses();
    a_silent_battery_stays_stale_when_the_clock_comes_round();
    a_slow_bus_gets_every_message_and_no_unsound_limit();
    return failures;
}
