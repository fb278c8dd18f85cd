/*
 * Runs a script through one generated header, and prints every result. The tests in tests/generated/c write the
 * script, and the file "glue.h", which names the header's messages. Numbers are in hex, both ways.
 *
 * It uses only getchar and putchar, so that it also runs on a simulated microcontroller.
 */
#include <stdio.h>
#include <stdlib.h>

#include "protocol.h"

#ifdef __AVR__
/* avr_host.c is at the other end of these registers. */
#include <avr/io.h>
#undef getchar
#undef putchar
#define getchar() (GPIOR1 ? GPIOR2 : EOF)
#define putchar(letter) (GPIOR0 = (uint8_t)(letter))
#endif

static void text(const char *word)
{
    putchar(' ');
    for (word = word ? word : "-"; *word; word++) putchar(*word);
}

static void number(uint64_t value)
{
    char digits[17];
    size_t at = sizeof digits - 1;
    digits[at] = 0;
    do {
        digits[--at] = "0123456789abcdef"[value & 15];
        value >>= 4;
    } while (value != 0);
    text(digits + at);
}

static void integer(int64_t value) { number((uint64_t)value); }

static void line(const char *label)
{
    putchar('\n');
    text(label);
}

static uint64_t take(void)
{
    uint64_t value = 0;
    int digit;
    while ((digit = getchar()) > ' ') value = value << 4 | (uint64_t)(digit <= '9' ? digit - '0' : digit - 'a' + 10);
    if (digit == EOF) exit(0);
    return value;
}

/* The bytes end where their allocation does, so that the sanitizer sees any read beyond them. */
static uint8_t *take_bytes(size_t *length)
{
    uint8_t *bytes;
    size_t at;
    *length = (size_t)take();
    bytes = (uint8_t *)malloc(*length);
    for (at = 0; at < *length; at++) bytes[at] = (uint8_t)take();
    return bytes;
}

static void take_route(cellwire_route_t *route)
{
    cellwire_route_init(route);
    if (take()) cellwire_route_set_source(route, (uint8_t)take());
    if (take()) cellwire_route_set_destination(route, (uint8_t)take());
    if (take()) cellwire_route_set_priority(route, (uint8_t)take());
    if (take()) cellwire_route_set_node(route, (uint8_t)take());
    cellwire_route_set_sequence(route, (uint8_t)take());
}

/* As the Rust crate names it. */
static void result(cellwire_result_t value)
{
    static const char *const names[] = {"Ok", "None", "Length", "OtherMessage", "Lost", "Orphan", "Repeated",
        "Fragment", "Overrun", "Aborted", "Missing", "OutOfRange", "Ambiguous", "NoSuchSentinel", "Text", "ReadOnly",
        "Route", "Overlap"};
    text(names[value]);
}

#define SIGNAL(state, raw) (number(state), integer((int64_t)(raw)))
#define TEXT(state, letters) \
    do { \
        const char *at = letters; \
        for (number(state); *at; at++) number((uint8_t)*at); \
        number(0); \
    } while (0)
#define GET(type, getter, message) \
    do { \
        type milli = 0; \
        number(getter(message, &milli)); \
        integer(milli); \
    } while (0)

#include "glue.h"

static void show_frame(const FRAME *frame)
{
    size_t at;
    text("|");
    number(frame->id);
    number(frame->extended);
    for (at = 0; at < frame->length; at++) number(frame->data[at]);
}

static void show_frames(const char *label, cellwire_result_t outcome, p_frames_t *frames)
{
    FRAME frame;
    line(label);
    result(outcome);
    text(frames->refused);
    while (p_next_frame(frames, &frame)) show_frame(&frame);
}

static p_decoder_t decoder;

#ifdef HAS_BATTERY
#include "driver_battery.h"
#endif

static void reset(void)
{
    size_t count;
    uint8_t *nodes = take_bytes(&count);
    p_decoder_init(&decoder);
#ifdef HAS_NODES
    if (count > 0) {
        line("nodes");
        result(p_decoder_set_nodes(&decoder, nodes, count));
    }
#endif
    free(nodes);
}

static void push(void)
{
    p_message_t message;
    p_frames_t frames;
    cellwire_route_t route;
    size_t length;
    uint32_t now = (uint32_t)take(), id = (uint32_t)take();
    bool extended = take() != 0;
    uint8_t *data = take_bytes(&length);
    cellwire_result_t outcome = p_push(&decoder, id, extended, data, length, &message);
    free(data);
    take_route(&route);
    line("push");
    result(outcome);
    text(p_kind_name(message.kind));
    if (outcome != CELLWIRE_OK) return;
    number(message.from.id);
    number(message.from.extended);
    integer(message.from.source);
    integer(message.from.destination);
    text(p_out_of_range(&message));
    line("values");
    show_values(&message);
    show_frames("frames", p_encode(&message, &route, &frames), &frames);
#ifdef HAS_BATTERY
    hear(&message, now);
#else
    (void)now;
#endif
}

static void decode(void)
{
    p_message_t message;
    size_t index = (size_t)take(), length;
    uint8_t *payload = take_bytes(&length);
    cellwire_result_t outcome = decode_as(index, payload, length, &message);
    free(payload);
    line("decode");
    result(outcome);
    if (outcome != CELLWIRE_OK) return;
    line("values");
    show_values(&message);
}

static void set(void)
{
    size_t index = (size_t)take();
    line("set");
    set_milli(index, (int64_t)take());
}

static void entry(void)
{
    p_frames_t frames;
    size_t index = (size_t)take();
    show_frames("entry", ask_or_write(index, &frames), &frames);
}

int main(void)
{
    for (;;) {
        switch ((int)take()) {
        case 0: reset(); break;
        case 1: push(); break;
        case 2: decode(); break;
        case 3: set(); break;
        case 4: entry(); break;
        case 5: p_decoder_reset(&decoder); break;
#ifdef HAS_BATTERY
        case 6: reset_battery(); break;
        case 7: ask(); break;
        case 8: present_own(); break;
#endif
        default: return 1;
        }
    }
}
