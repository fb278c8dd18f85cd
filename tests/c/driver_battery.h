/* The part of driver.c for a protocol that describes a battery. */

static p_battery_t battery;
static p_transmitter_t transmitter;

static int32_t take_i32(void) { return (int32_t)(uint32_t)take(); }

static void reset_battery(void)
{
    cellwire_route_t route;
    p_battery_init(&battery);
    p_transmitter_init(&transmitter);
    if (take()) SET_SOURCE(&battery, (uint8_t)take());
    if (take()) SET_INSTANCE(&battery, (uint8_t)take());
    take_route(&route);
    line("route");
    result(p_transmitter_set_route(&transmitter, &route));
}

static void drain(void)
{
    FRAME frame;
    while (p_transmitter_next(&transmitter, &frame)) show_frame(&frame);
}

static void hear(const p_message_t *message, uint32_t now)
{
    cellwire_status_t status;
    line("heard");
    number(p_battery_push(&battery, message, now));
    p_battery_status(&battery, now, &status);
    p_transmitter_answer(&transmitter, message, &status);
    drain();
}

static void show_number(cellwire_number_t value)
{
    if (value.known) integer(value.milli);
    if (!value.known) text(NULL);
}

static void show_limit(cellwire_limit_t limit)
{
    static const char *const names[] = {"Missing", "Stale", "Absurd", "Zero", "Forbidden", "Fault", "Disconnected", "-"};
    line("limit");
    integer(limit.current_ma);
    show_number(limit.voltage);
    text(names[limit.reason]);
    text(p_limit_cause(&limit));
}

static void present(const cellwire_status_t *status, uint32_t now)
{
    cellwire_gap_t gap;
    size_t index;
    line("due");
    p_transmitter_due(&transmitter, status, now);
    drain();
    line("gaps");
    for (index = 0; p_status_gap(status, index, &gap); index++) {
        text(gap.message);
        text(gap.signal);
        result(gap.cause);
    }
}

#define NUMBERS(s) \
    {&s.voltage, &s.current, &s.temperature, &s.soc, &s.soh, &s.remaining_capacity, &s.full_capacity, \
     &s.min_cell_voltage, &s.max_cell_voltage, &s.min_cell_temperature, &s.max_cell_temperature}
#define SWITCHES(s) \
    {&s.force_charge_request, &s.is_full, &s.is_empty, &s.has_warning, &s.has_charge_fault, &s.has_discharge_fault, \
     &s.is_disconnected}

static void ask(void)
{
    static cellwire_status_t status;
    cellwire_number_t *numbers[] = NUMBERS(status);
    bool *switches[] = SWITCHES(status);
    uint32_t now = (uint32_t)take();
    const char *name;
    size_t at;
    show_limit(p_battery_charge_limit(&battery, now));
    show_limit(p_battery_discharge_limit(&battery, now));
    p_battery_status(&battery, now, &status);
    line("status");
    for (at = 0; at < sizeof numbers / sizeof *numbers; at++) show_number(*numbers[at]);
    for (at = 0; at < sizeof switches / sizeof *switches; at++) number(*switches[at]);
    number(status.cell_count);
    number(status.total_cell_count);
    integer(SOURCE(&battery));
    line("faults");
    for (at = 0; (name = p_battery_fault(&battery, now, at)) != NULL; at++) text(name);
    line("warnings");
    for (at = 0; (name = p_battery_warning(&battery, now, at)) != NULL; at++) text(name);
    present(&status, now);
}

static void take_limit(cellwire_limit_t *limit)
{
    if (take()) {
        *limit = cellwire_limit(take_i32(), 0);
        limit->voltage.known = false;
    }
    if (take()) *limit = cellwire_limit_or_voltage(*limit, take_i32());
    if (take()) *limit = cellwire_limit_at_most(*limit, take_i32());
}

/* Presents a status that the script makes up. */
static void present_own(void)
{
    static cellwire_status_t status;
    cellwire_number_t *numbers[] = NUMBERS(status);
    bool *switches[] = SWITCHES(status);
    uint32_t now = (uint32_t)take();
    size_t at;
    cellwire_status_init(&status);
    take_limit(&status.charge);
    take_limit(&status.discharge);
    for (at = 0; at < sizeof numbers / sizeof *numbers; at++) {
        if (take()) *numbers[at] = cellwire_milli(take_i32());
    }
    for (at = 0; at < sizeof switches / sizeof *switches; at++) *switches[at] = take() != 0;
    status.cell_count = (uint16_t)take();
    status.total_cell_count = (uint16_t)take();
    show_limit(status.charge);
    show_limit(status.discharge);
    present(&status, now);
}
