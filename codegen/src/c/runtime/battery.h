/* The facts that arrive together: those of one message that have the same condition. */
typedef struct {
    uint32_t lifetime_ms;
    bool only_on_change; /* Whether the message is sent only when it changes, so that its age says nothing. */
} cellwire_group_;

/*
 * How long a value lasts, unless the guide gives a timeout. Three and a half periods let two messages in a row be
 * lost. At least 2 s are allowed, so that a short pause on a fast bus does not stop an inverter.
 */
#define CELLWIRE_LIFETIME_(period_ms) (UINT32_C(7) * (period_ms) / 2 < 2000 ? 2000 : UINT32_C(7) * (period_ms) / 2)
#define CELLWIRE_LIFETIME_WITHOUT_PERIOD_ 20000

/* A signal that gives a measurement or a limit. */
typedef struct {
    uint8_t group, measure;
    uint8_t rank; /* Of several measurements, the lowest rank is preferred. */
    bool is_cap;  /* Whether this limit only tightens another. */
} cellwire_number_fact_;

/* A signal, a flag or a label that says whether a state holds. */
typedef struct {
    uint8_t group, state;
    uint8_t bit; /* Of a flag: its place, plus CELLWIRE_WHILE_CLEAR_ if the state holds while it is clear. */
} cellwire_state_fact_;

enum { CELLWIRE_WHILE_CLEAR_ = 0x80 };

typedef struct {
    const cellwire_group_ *groups;
    const cellwire_number_fact_ *numbers;
    const cellwire_state_fact_ *states;
    uint16_t group_count, number_count, state_count;
} cellwire_facts_;

/*
 * A group is expired once the clock could come round to its time again. One that is sent only on a change is
 * forgotten in a silence, during which a change may have been missed.
 */
enum { CELLWIRE_UNHEARD_, CELLWIRE_FORGOTTEN_, CELLWIRE_EXPIRED_, CELLWIRE_TIMED_ };

typedef struct {
    uint32_t at_ms;
    uint8_t age;
    bool is_fresh;
} cellwire_heard_;

/* What a signal last said of a number. */
enum { CELLWIRE_SAID_NOTHING_, CELLWIRE_SAID_ABSURD_, CELLWIRE_SAID_VALUE_ };

typedef struct {
    int32_t milli;
    uint8_t said;
} cellwire_said_;

/* A battery's memory at one time. Each array has an item for each of the facts. */
typedef struct {
    const cellwire_facts_ *facts;
    cellwire_heard_ *heard;
    cellwire_said_ *numbers;
    uint8_t *states;
    bool is_alive; /* Whether any message has been heard lately. */
    bool was_heard;
} cellwire_memory_;

/* Works out the age of each group. A clock that jumps back makes a value as stale as one that jumps ahead. */
static inline void cellwire_age_(cellwire_memory_ *memory, uint32_t now_ms)
{
    const cellwire_group_ *groups = memory->facts->groups;
    size_t at, count = memory->facts->group_count;
    memory->is_alive = memory->was_heard = false;
    for (at = 0; at < count; at++) {
        cellwire_heard_ *heard = &memory->heard[at];
        uint32_t ahead = now_ms - heard->at_ms, distance = ahead >> 31 ? UINT32_C(0) - ahead : ahead;
        if (heard->age != CELLWIRE_UNHEARD_) memory->was_heard = true;
        if (heard->age == CELLWIRE_TIMED_ && distance >= UINT32_C(0x40000000)) heard->age = CELLWIRE_EXPIRED_;
        heard->is_fresh = heard->age == CELLWIRE_TIMED_ && distance <= groups[at].lifetime_ms;
        if (heard->is_fresh) memory->is_alive = true;
    }
    for (at = 0; at < count; at++) {
        cellwire_heard_ *heard = &memory->heard[at];
        if (!groups[at].only_on_change || heard->age < CELLWIRE_EXPIRED_) continue;
        heard->is_fresh = memory->is_alive;
        if (!memory->is_alive) heard->age = CELLWIRE_FORGOTTEN_;
    }
}

/* Notes that a group has arrived. */
static inline void cellwire_hear_(cellwire_heard_ *group, uint32_t now_ms)
{
    group->at_ms = now_ms;
    group->age = CELLWIRE_TIMED_;
}

/* Stores a signal that gives no number. In the state CELLWIRE_VALUE, it is outside the guide's range. */
static inline void cellwire_store_lack_(cellwire_said_ *number, cellwire_state_t state)
{
    bool is_absurd = state == CELLWIRE_VALUE || state == CELLWIRE_ERROR || state == CELLWIRE_RESERVED;
    number->said = is_absurd ? CELLWIRE_SAID_ABSURD_ : CELLWIRE_SAID_NOTHING_;
}

static inline void cellwire_store_number_(cellwire_said_ *number, int measure, int32_t milli)
{
    number->milli = milli;
    number->said = cellwire_is_plausible_(measure, milli) ? CELLWIRE_SAID_VALUE_ : CELLWIRE_SAID_ABSURD_;
}

/* A cap that is far too large tightens nothing, so it does no harm. */
static inline void cellwire_store_cap_(cellwire_said_ *number, int measure, int32_t milli)
{
    cellwire_store_number_(number, measure, milli);
    if (milli > 0) number->said = CELLWIRE_SAID_VALUE_;
}

static inline int cellwire_state_of_(const cellwire_memory_ *memory, size_t at)
{
    return memory->facts->states[at].state & ~CELLWIRE_GENERAL_;
}

static inline void cellwire_store_state_(cellwire_memory_ *memory, size_t at, int said)
{
    int state = cellwire_state_of_(memory, at);
    int veto = state <= CELLWIRE_DISCHARGING_ALLOWED_ ? CELLWIRE_NO_ : CELLWIRE_YES_;
    /* Only a value withdraws what stops a current. "Not available" does not. */
    if (said == CELLWIRE_UNSAID_ && state <= CELLWIRE_DISCONNECTED_ && memory->states[at] == veto) return;
    memory->states[at] = (uint8_t)said;
}

/* Stores the states from `first` to `last`, which are flags among these bits. */
static inline void cellwire_store_flags_(cellwire_memory_ *memory, size_t first, size_t last, uint32_t bits)
{
    for (; first <= last; first++) {
        uint8_t bit = memory->facts->states[first].bit;
        bool is_set = (bits >> (bit & 31) & 1) != 0;
        memory->states[first] = is_set == (bit < CELLWIRE_WHILE_CLEAR_) ? CELLWIRE_YES_ : CELLWIRE_NO_;
    }
}

static inline cellwire_number_t cellwire_measurement_(const cellwire_memory_ *memory, int measure)
{
    const cellwire_number_fact_ *fact = memory->facts->numbers, *end = fact + memory->facts->number_count;
    const cellwire_said_ *number = memory->numbers;
    cellwire_number_t best = cellwire_unknown_();
    int rank = UINT8_MAX + 1;
    for (; fact < end; fact++, number++) {
        if (fact->measure == measure && number->said == CELLWIRE_SAID_VALUE_ && fact->rank < rank &&
            memory->heard[fact->group].is_fresh) {
            best = cellwire_milli(number->milli);
            rank = fact->rank;
        }
    }
    return best;
}

/*
 * The strictest of the signals that give a limit. One fresh signal that cannot be trusted spoils the others,
 * and a stale one still tightens them. If the protocol has no such signal, there is no reason and no number.
 */
static inline cellwire_reason_t cellwire_strictest_(const cellwire_memory_ *memory, int measure,
                                                    cellwire_number_t *limit)
{
    const cellwire_number_fact_ *fact = memory->facts->numbers, *end = fact + memory->facts->number_count;
    const cellwire_said_ *number = memory->numbers;
    cellwire_reason_t lack = CELLWIRE_REASON_NONE;
    /* The strictest voltage to discharge to is the highest. */
    int32_t sign = measure == CELLWIRE_DISCHARGE_VOLTAGE_LIMIT_ ? -1 : 1, lowest = INT32_MAX;
    bool is_given = false;
    *limit = cellwire_unknown_();
    for (; fact < end; fact++, number++) {
        if (fact->measure != measure) continue;
        if (number->said == CELLWIRE_SAID_VALUE_ && sign * number->milli < lowest) lowest = sign * number->milli;
        if (fact->is_cap) {
            if (number->said == CELLWIRE_SAID_ABSURD_) return CELLWIRE_REASON_ABSURD;
        } else if (memory->heard[fact->group].is_fresh) {
            if (number->said == CELLWIRE_SAID_ABSURD_) return CELLWIRE_REASON_ABSURD;
            if (number->said == CELLWIRE_SAID_NOTHING_) return CELLWIRE_REASON_MISSING;
            is_given = true;
        } else if (number->said != CELLWIRE_SAID_NOTHING_) {
            lack = CELLWIRE_REASON_STALE;
        } else if (lack == CELLWIRE_REASON_NONE) {
            lack = CELLWIRE_REASON_MISSING;
        }
    }
    if (!is_given) return lack;
    *limit = cellwire_milli(sign * lowest);
    return CELLWIRE_REASON_NONE;
}

/* Whether the battery has said that a state holds, however long ago. */
static inline bool cellwire_is_reported_(const cellwire_memory_ *memory, int state)
{
    size_t at;
    for (at = 0; at < memory->facts->state_count; at++) {
        if (cellwire_state_of_(memory, at) == state && memory->states[at] == CELLWIRE_YES_) return true;
    }
    return false;
}

enum { CELLWIRE_CHARGE_, CELLWIRE_DISCHARGE_ };

/* What the states can say of a direction, each outweighing those before it. A named cause outweighs a general one. */
enum { CELLWIRE_UNSTATED_, CELLWIRE_UNANSWERED_, CELLWIRE_GIVEN_LONG_AGO_, CELLWIRE_GIVEN_, CELLWIRE_WITHDRAWN_,
       CELLWIRE_SOME_DISCONNECTION_, CELLWIRE_NAMED_DISCONNECTION_, CELLWIRE_SOME_FAULT_, CELLWIRE_NAMED_FAULT_ };

/* A "no" lasts until the battery withdraws it, and a "yes" only while it is fresh. */
static inline cellwire_reason_t cellwire_permission_(const cellwire_memory_ *memory, int direction, uint16_t *cause)
{
    static const uint8_t reasons[] = {CELLWIRE_REASON_NONE, CELLWIRE_REASON_MISSING, CELLWIRE_REASON_STALE,
        CELLWIRE_REASON_NONE, CELLWIRE_REASON_FORBIDDEN, CELLWIRE_REASON_DISCONNECTED, CELLWIRE_REASON_DISCONNECTED,
        CELLWIRE_REASON_FAULT, CELLWIRE_REASON_FAULT};
    const cellwire_state_fact_ *fact = memory->facts->states;
    int weightiest = CELLWIRE_UNSTATED_;
    size_t at;
    *cause = 0;
    if (!memory->is_alive) return memory->was_heard ? CELLWIRE_REASON_STALE : CELLWIRE_REASON_MISSING;
    for (at = 0; at < memory->facts->state_count; at++, fact++) {
        int state = fact->state & ~CELLWIRE_GENERAL_, said = memory->states[at], weight = CELLWIRE_UNSTATED_;
        if (state == CELLWIRE_CHARGING_ALLOWED_ + direction) {
            weight = said == CELLWIRE_NO_ ? CELLWIRE_WITHDRAWN_ : CELLWIRE_UNANSWERED_;
            if (said == CELLWIRE_YES_) {
                weight = memory->heard[fact->group].is_fresh ? CELLWIRE_GIVEN_ : CELLWIRE_GIVEN_LONG_AGO_;
            }
        } else if (said == CELLWIRE_YES_ && state == CELLWIRE_DISCONNECTED_) {
            weight = CELLWIRE_SOME_DISCONNECTION_ + (state == fact->state);
        } else if (said == CELLWIRE_YES_ && (state == CELLWIRE_FAULT_ || state == CELLWIRE_CHARGING_FAULT_ + direction)) {
            weight = CELLWIRE_SOME_FAULT_ + (state == fact->state);
        }
        if (weight <= weightiest) continue;
        weightiest = weight;
        if (weight >= CELLWIRE_WITHDRAWN_) *cause = (uint16_t)(at + 1);
    }
    return (cellwire_reason_t)reasons[weightiest];
}

static inline cellwire_limit_t cellwire_judge_limit_(const cellwire_memory_ *memory, int direction)
{
    cellwire_limit_t limit;
    cellwire_number_t current;
    cellwire_reason_t of_voltage = cellwire_strictest_(memory, CELLWIRE_CHARGE_VOLTAGE_LIMIT_ + direction, &limit.voltage);
    cellwire_reason_t of_current = cellwire_strictest_(memory, CELLWIRE_CHARGE_CURRENT_LIMIT_ + direction, &current);
    if (direction == CELLWIRE_CHARGE_ && limit.voltage.known) {
        /* A full cell has less than twice the voltage of an empty one. A battery at 0 V has measured nothing. */
        int32_t battery = cellwire_measurement_(memory, CELLWIRE_VOLTAGE_).milli;
        if (limit.voltage.milli == 0) of_voltage = CELLWIRE_REASON_ZERO;
        if (battery != 0 && limit.voltage.milli > 2 * battery) {
            of_voltage = CELLWIRE_REASON_ABSURD;
            limit.voltage = cellwire_unknown_();
        }
    } else if (direction == CELLWIRE_DISCHARGE_ && of_voltage == CELLWIRE_REASON_MISSING) {
        /* Many batteries leave this one out, and stop a discharge with their current limit. */
        of_voltage = CELLWIRE_REASON_NONE;
    }
    if (of_current == CELLWIRE_REASON_NONE) {
        of_current = !current.known ? CELLWIRE_REASON_MISSING : current.milli == 0 ? CELLWIRE_REASON_ZERO : of_voltage;
    }
    limit.reason = cellwire_permission_(memory, direction, &limit.cause_);
    if (limit.reason == CELLWIRE_REASON_NONE) limit.reason = of_current;
    limit.current_ma = limit.reason == CELLWIRE_REASON_NONE ? current.milli : 0;
    return limit;
}

static inline bool cellwire_holds_(const cellwire_memory_ *memory, int state)
{
    size_t at;
    for (at = 0; at < memory->facts->state_count; at++) {
        if (cellwire_state_of_(memory, at) == state && memory->states[at] == CELLWIRE_YES_ &&
            memory->heard[memory->facts->states[at].group].is_fresh) {
            return true;
        }
    }
    return false;
}

static inline uint16_t cellwire_count_(const cellwire_memory_ *memory, int measure)
{
    return (uint16_t)(cellwire_measurement_(memory, measure).milli / 1000);
}

static inline void cellwire_judge_status_(const cellwire_memory_ *memory, cellwire_status_t *status)
{
    uint32_t by_modules = (uint32_t)cellwire_count_(memory, CELLWIRE_CELLS_PER_MODULE_) *
                          (uint32_t)cellwire_count_(memory, CELLWIRE_MODULES_IN_SERIES_);
    bool has_fault = cellwire_is_reported_(memory, CELLWIRE_FAULT_);
    int chemistry;
    status->charge = cellwire_judge_limit_(memory, CELLWIRE_CHARGE_);
    status->discharge = cellwire_judge_limit_(memory, CELLWIRE_DISCHARGE_);
    status->voltage = cellwire_measurement_(memory, CELLWIRE_VOLTAGE_);
    status->current = cellwire_measurement_(memory, CELLWIRE_CURRENT_);
    status->temperature = cellwire_measurement_(memory, CELLWIRE_TEMPERATURE_);
    status->soc = cellwire_measurement_(memory, CELLWIRE_SOC_);
    status->soh = cellwire_measurement_(memory, CELLWIRE_SOH_);
    status->remaining_capacity = cellwire_measurement_(memory, CELLWIRE_REMAINING_CAPACITY_);
    status->full_capacity = cellwire_measurement_(memory, CELLWIRE_FULL_CAPACITY_);
    status->min_cell_voltage = cellwire_measurement_(memory, CELLWIRE_MIN_CELL_VOLTAGE_);
    status->max_cell_voltage = cellwire_measurement_(memory, CELLWIRE_MAX_CELL_VOLTAGE_);
    status->min_cell_temperature = cellwire_measurement_(memory, CELLWIRE_MIN_CELL_TEMPERATURE_);
    status->max_cell_temperature = cellwire_measurement_(memory, CELLWIRE_MAX_CELL_TEMPERATURE_);
    status->cell_count = cellwire_count_(memory, CELLWIRE_CELL_COUNT_);
    if (status->cell_count == 0 && by_modules <= UINT16_MAX) status->cell_count = (uint16_t)by_modules;
    status->total_cell_count = cellwire_count_(memory, CELLWIRE_TOTAL_CELL_COUNT_);
    status->force_charge_request = cellwire_holds_(memory, CELLWIRE_FORCE_CHARGE_REQUEST_);
    status->is_full = cellwire_holds_(memory, CELLWIRE_FULL_);
    status->is_empty = cellwire_holds_(memory, CELLWIRE_EMPTY_);
    status->has_warning = cellwire_holds_(memory, CELLWIRE_WARNING_);
    status->has_charge_fault = has_fault || cellwire_is_reported_(memory, CELLWIRE_CHARGING_FAULT_);
    status->has_discharge_fault = has_fault || cellwire_is_reported_(memory, CELLWIRE_DISCHARGING_FAULT_);
    status->is_disconnected = cellwire_is_reported_(memory, CELLWIRE_DISCONNECTED_);
    status->chemistry_ = 0;
    for (chemistry = CELLWIRE_LEAD_ACID_; chemistry >= CELLWIRE_LFP_; chemistry--) {
        if (cellwire_holds_(memory, chemistry)) status->chemistry_ = (uint8_t)chemistry;
    }
    if (cellwire_strictest_(memory, CELLWIRE_REGEN_CURRENT_LIMIT_, &status->regen_limit_) != CELLWIRE_REASON_NONE) {
        status->regen_limit_.known = memory->was_heard;
    }
}

/* Whether a state is a fault that has not been withdrawn, or else a fresh warning. */
static inline bool cellwire_is_listed_(const cellwire_memory_ *memory, size_t at, bool lists_faults)
{
    int state = cellwire_state_of_(memory, at);
    if (memory->states[at] != CELLWIRE_YES_) return false;
    if (lists_faults) return state >= CELLWIRE_CHARGING_FAULT_ && state <= CELLWIRE_FAULT_;
    return state == CELLWIRE_WARNING_ && memory->heard[memory->facts->states[at].group].is_fresh;
}

static inline bool cellwire_is_same_text_(const char *one, const char *other)
{
    for (; *one == *other; one++, other++) {
        if (*one == 0) return true;
    }
    return false;
}

/* The name with this index among the faults or the warnings, in which each name counts once. */
static inline const char *cellwire_listed_(const cellwire_memory_ *memory, const char *(*name)(size_t),
                                           bool lists_faults, size_t index)
{
    size_t at, earlier;
    for (at = 0; at < memory->facts->state_count; at++) {
        bool is_new = cellwire_is_listed_(memory, at, lists_faults);
        for (earlier = 0; is_new && earlier < at; earlier++) {
            is_new = !(cellwire_is_listed_(memory, earlier, lists_faults) && cellwire_is_same_text_(name(earlier), name(at)));
        }
        if (is_new && index-- == 0) return name(at);
    }
    return NULL;
}
