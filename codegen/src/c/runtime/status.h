/* A number in thousandths of V, A, degC, % or Ah. It is not known if it is missing, stale or absurd. */
typedef struct {
    int32_t milli;
    bool known;
} cellwire_number_t;

/* Why a limit allows no current. */
typedef enum {
    CELLWIRE_REASON_MISSING,      /* A limit or a permission has not been heard, or is "not available". */
    CELLWIRE_REASON_STALE,        /* A limit or a permission was heard, but too long ago. */
    CELLWIRE_REASON_ABSURD,       /* A limit is outside the guide's range, or is one that no battery has. */
    CELLWIRE_REASON_ZERO,         /* The battery's own limit is zero. */
    CELLWIRE_REASON_FORBIDDEN,    /* The battery has withdrawn its permission. */
    CELLWIRE_REASON_FAULT,        /* The battery reports a fault. */
    CELLWIRE_REASON_DISCONNECTED, /* The battery says that no current can flow, as when a contactor is open. */
    CELLWIRE_REASON_NONE          /* A current is allowed. */
} cellwire_reason_t;

/* How much current may flow in one direction, and to what voltage. One that is all zeros allows nothing. */
typedef struct {
    int32_t current_ma;        /* A magnitude, which is always safe to act on. If it is 0, there is a reason. */
    cellwire_number_t voltage; /* Where to stop: the highest when charging, and the lowest when discharging. */
    cellwire_reason_t reason;
    uint16_t cause_; /* One more than the index of the state that gives the reason. */
} cellwire_limit_t;

/* What is known of a battery at one moment, in the same units for every protocol. */
typedef struct {
    cellwire_limit_t charge, discharge;
    cellwire_number_t voltage;
    cellwire_number_t current; /* It is positive while charging. */
    cellwire_number_t temperature;
    cellwire_number_t soc, soh;
    cellwire_number_t remaining_capacity, full_capacity;
    cellwire_number_t min_cell_voltage, max_cell_voltage;
    cellwire_number_t min_cell_temperature, max_cell_temperature;
    uint16_t cell_count;       /* The cells in series, or 0 if that is not known. */
    uint16_t total_cell_count; /* The cells in series and in parallel, or 0. */
    bool force_charge_request; /* The battery asks to be charged now, from the grid if need be. */
    bool is_full, is_empty;
    bool has_warning, has_charge_fault, has_discharge_fault;
    bool is_disconnected;
    uint8_t chemistry_; /* The state that names it, or 0. */
    cellwire_number_t regen_limit_;
} cellwire_status_t;

enum {
    CELLWIRE_VOLTAGE_, CELLWIRE_CURRENT_, CELLWIRE_TEMPERATURE_, CELLWIRE_SOC_, CELLWIRE_SOH_,
    CELLWIRE_REMAINING_CAPACITY_, CELLWIRE_FULL_CAPACITY_, CELLWIRE_CELL_COUNT_, CELLWIRE_TOTAL_CELL_COUNT_,
    CELLWIRE_CELLS_PER_MODULE_, CELLWIRE_MODULES_IN_SERIES_, CELLWIRE_CELL_VOLTAGE_, CELLWIRE_MIN_CELL_VOLTAGE_,
    CELLWIRE_MAX_CELL_VOLTAGE_, CELLWIRE_CELL_VOLTAGE_DIFFERENCE_, CELLWIRE_MIN_CELL_TEMPERATURE_,
    CELLWIRE_MAX_CELL_TEMPERATURE_, CELLWIRE_CHARGE_VOLTAGE_LIMIT_, CELLWIRE_DISCHARGE_VOLTAGE_LIMIT_,
    CELLWIRE_CHARGE_CURRENT_LIMIT_, CELLWIRE_DISCHARGE_CURRENT_LIMIT_, CELLWIRE_REGEN_CURRENT_LIMIT_
};

/*
 * Whether a battery can have this many thousandths of a measure. The bounds are wide on purpose: they catch a
 * sentinel that was read as a value, a wrong byte order or a wrong scale, and no real battery in a bad state.
 */
static inline bool cellwire_is_plausible_(int measure, int32_t milli)
{
    /* The lowest and the highest value of each measure, in whole units. */
    static const struct { int16_t lowest; uint16_t highest; } bounds[] = {
        {0, 1500}, {-3200, 3200}, {-60, 150}, {0, 100}, {0, 120}, /* Voltage, current, temperature, SOC and SOH. */
        {0, 32000}, {0, 32000},                                   /* Capacities. */
        {1, 65535}, {1, 65535}, {1, 65535}, {1, 65535},           /* Counts. */
        {0, 5}, {0, 5}, {0, 5}, {0, 5},                           /* Cell voltages. */
        {-60, 150}, {-60, 150},                                   /* Cell temperatures. */
        {0, 1500}, {0, 1500}, {0, 3200}, {0, 3200}, {0, 3200}     /* Limits. */
    };
    return milli >= (int32_t)bounds[measure].lowest * 1000 && milli <= (int32_t)bounds[measure].highest * 1000;
}

/* What can be true of a battery. Where charging and discharging each have a state, that of charging is first. */
enum {
    CELLWIRE_CHARGING_ALLOWED_, CELLWIRE_DISCHARGING_ALLOWED_, CELLWIRE_CHARGING_FAULT_,
    CELLWIRE_DISCHARGING_FAULT_, CELLWIRE_FAULT_, CELLWIRE_DISCONNECTED_, CELLWIRE_WARNING_,
    CELLWIRE_FORCE_CHARGE_REQUEST_, CELLWIRE_CHARGING_, CELLWIRE_DISCHARGING_, CELLWIRE_AT_REST_, CELLWIRE_FULL_,
    CELLWIRE_EMPTY_, CELLWIRE_LFP_, CELLWIRE_NMC_, CELLWIRE_LTO_, CELLWIRE_LEAD_ACID_,
    CELLWIRE_GENERAL_ = 0x80 /* Added to a warning, a fault or a disconnection that names no cause. */
};

/* What a signal says of a state. */
enum { CELLWIRE_UNSAID_, CELLWIRE_NO_, CELLWIRE_YES_ };

/* A known number, such as cellwire_milli(52640) for 52.64 V. */
static inline cellwire_number_t cellwire_milli(int32_t milli)
{
    cellwire_number_t number = {milli, true};
    return number;
}

static inline cellwire_number_t cellwire_unknown_(void)
{
    cellwire_number_t number = {0, false};
    return number;
}

/* Allows no current. A limit that already allows none keeps its reason. */
static inline void cellwire_refuse_current_(cellwire_limit_t *limit, cellwire_reason_t reason)
{
    if (limit->reason == CELLWIRE_REASON_NONE) limit->reason = reason;
    limit->current_ma = 0;
}

/* The same limit, but with no more than this current, such as what your cables can carry. */
CELLWIRE_CHECKED_ static inline cellwire_limit_t cellwire_limit_at_most(cellwire_limit_t limit, int32_t current_ma)
{
    if (current_ma < limit.current_ma) limit.current_ma = current_ma;
    if (limit.current_ma == 0 || limit.reason != CELLWIRE_REASON_NONE) {
        cellwire_refuse_current_(&limit, CELLWIRE_REASON_ZERO);
    } else if (!cellwire_is_plausible_(CELLWIRE_CHARGE_CURRENT_LIMIT_, limit.current_ma)) {
        cellwire_refuse_current_(&limit, CELLWIRE_REASON_ABSURD);
    }
    return limit;
}

/* The same limit, with this voltage if it has none. */
CELLWIRE_CHECKED_ static inline cellwire_limit_t cellwire_limit_or_voltage(cellwire_limit_t limit, int32_t voltage_mv)
{
    if (!limit.voltage.known) limit.voltage = cellwire_milli(voltage_mv);
    return limit;
}

/* A limit of your own, as for the firmware of a BMS. The current is a magnitude, in both directions. */
CELLWIRE_CHECKED_ static inline cellwire_limit_t cellwire_limit(int32_t current_ma, int32_t voltage_mv)
{
    cellwire_limit_t limit = {current_ma, {voltage_mv, true}, CELLWIRE_REASON_NONE, 0};
    return cellwire_limit_at_most(limit, current_ma);
}

/* Starts a status that knows nothing and allows nothing. A static one needs no such call. */
static inline void cellwire_status_init(cellwire_status_t *status) { cellwire_clear_(status, sizeof *status); }

/* The reason in words, for a log. */
static inline const char *cellwire_reason_text(cellwire_reason_t reason)
{
    switch (reason) {
    case CELLWIRE_REASON_MISSING: return "the battery has not given a limit or a permission";
    case CELLWIRE_REASON_STALE: return "the battery's limit or permission is too old";
    case CELLWIRE_REASON_ABSURD: return "the battery's limit cannot be true";
    case CELLWIRE_REASON_ZERO: return "the battery's limit is zero";
    case CELLWIRE_REASON_FORBIDDEN: return "the battery forbids it";
    case CELLWIRE_REASON_FAULT: return "the battery reports a fault";
    case CELLWIRE_REASON_DISCONNECTED: return "the battery is disconnected";
    case CELLWIRE_REASON_NONE: return "allowed";
    }
    return "";
}
