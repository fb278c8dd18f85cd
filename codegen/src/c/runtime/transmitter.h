/* A signal that a protocol needs, and that a status cannot fill. */
typedef struct {
    const char *message, *signal;
    cellwire_result_t cause; /* CELLWIRE_E_MISSING or CELLWIRE_E_OUT_OF_RANGE. */
} cellwire_gap_t;

/* When one of a battery's messages is sent. */
typedef struct {
    uint32_t began_ms; /* When the current period began. */
    uint32_t round;    /* The number of the transmission, from 0. */
    bool is_pending;
} cellwire_turn_;

static inline void cellwire_schedule_(cellwire_turn_ *turn, uint32_t period_ms, uint32_t now_ms, bool is_first)
{
    if (is_first) {
        /* With a little slack, a timer that has the same period never misses a round by being early. */
        turn->began_ms = now_ms - period_ms / 16;
        turn->round = 0;
        turn->is_pending = true;
    } else if (now_ms - turn->began_ms >= period_ms) {
        uint32_t rounds = (now_ms - turn->began_ms) / period_ms;
        turn->began_ms += rounds * period_ms;
        turn->round += rounds;
        turn->is_pending = true;
    }
}

static inline void cellwire_owe_(cellwire_turn_ *turn, uint32_t round)
{
    turn->round = round;
    turn->is_pending = true;
}

/* The fields of a status are public, so a fault may have been set beside a limit that allows a current. */
static inline void cellwire_make_consistent_(cellwire_status_t *status)
{
    status->charge = cellwire_limit_at_most(status->charge, INT32_MAX);
    status->discharge = cellwire_limit_at_most(status->discharge, INT32_MAX);
    if (status->has_charge_fault || status->is_disconnected) {
        cellwire_refuse_current_(&status->charge, CELLWIRE_REASON_ZERO);
    }
    if (status->has_discharge_fault || status->is_disconnected) {
        cellwire_refuse_current_(&status->discharge, CELLWIRE_REASON_ZERO);
    }
}

static inline cellwire_number_t cellwire_of_count_(uint16_t count)
{
    return count != 0 ? cellwire_milli((int32_t)count * 1000) : cellwire_unknown_();
}

static inline cellwire_number_t cellwire_cell_voltage_difference_(const cellwire_status_t *status)
{
    int32_t highest = status->max_cell_voltage.milli, lowest = status->min_cell_voltage.milli;
    bool overflows = lowest < 0 ? highest > INT32_MAX + lowest : highest < INT32_MIN + lowest;
    if (!status->max_cell_voltage.known || !status->min_cell_voltage.known || overflows) return cellwire_unknown_();
    return cellwire_milli(highest - lowest);
}

static inline cellwire_number_t cellwire_number_of_(const cellwire_status_t *status, int measure)
{
    bool limits_regen = status->regen_limit_.known && status->regen_limit_.milli < status->charge.current_ma;
    switch (measure) {
    case CELLWIRE_VOLTAGE_: return status->voltage;
    case CELLWIRE_CURRENT_: return status->current;
    case CELLWIRE_TEMPERATURE_: return status->temperature;
    case CELLWIRE_SOC_: return status->soc;
    case CELLWIRE_SOH_: return status->soh;
    case CELLWIRE_REMAINING_CAPACITY_: return status->remaining_capacity;
    case CELLWIRE_FULL_CAPACITY_: return status->full_capacity;
    case CELLWIRE_CELL_COUNT_: /* To the other end, the whole battery is one module. */
    case CELLWIRE_CELLS_PER_MODULE_: return cellwire_of_count_(status->cell_count);
    case CELLWIRE_MODULES_IN_SERIES_: return status->cell_count != 0 ? cellwire_of_count_(1) : cellwire_unknown_();
    case CELLWIRE_TOTAL_CELL_COUNT_:
        return cellwire_of_count_(status->total_cell_count != 0 ? status->total_cell_count : status->cell_count);
    case CELLWIRE_MIN_CELL_VOLTAGE_: return status->min_cell_voltage;
    case CELLWIRE_MAX_CELL_VOLTAGE_: return status->max_cell_voltage;
    case CELLWIRE_CELL_VOLTAGE_DIFFERENCE_: return cellwire_cell_voltage_difference_(status);
    case CELLWIRE_MIN_CELL_TEMPERATURE_: return status->min_cell_temperature;
    case CELLWIRE_MAX_CELL_TEMPERATURE_: return status->max_cell_temperature;
    case CELLWIRE_CHARGE_VOLTAGE_LIMIT_: return status->charge.voltage;
    case CELLWIRE_DISCHARGE_VOLTAGE_LIMIT_: return status->discharge.voltage;
    case CELLWIRE_CHARGE_CURRENT_LIMIT_: return cellwire_milli(status->charge.current_ma);
    case CELLWIRE_DISCHARGE_CURRENT_LIMIT_: return cellwire_milli(status->discharge.current_ma);
    case CELLWIRE_REGEN_CURRENT_LIMIT_:
        return limits_regen ? status->regen_limit_ : cellwire_milli(status->charge.current_ma);
    default: return cellwire_unknown_();
    }
}

/* Gives a measure of the status in thousandths, if it is known and a battery can have it. */
static inline cellwire_result_t cellwire_sendable_(const cellwire_status_t *status, int measure, int32_t *milli)
{
    cellwire_number_t number = cellwire_number_of_(status, measure);
    *milli = number.milli;
    if (!number.known) return CELLWIRE_E_MISSING;
    return cellwire_is_plausible_(measure, number.milli) ? CELLWIRE_OK : CELLWIRE_E_OUT_OF_RANGE;
}

static inline void cellwire_note_gap_(cellwire_gap_t *gap, const char *signal, cellwire_result_t cause)
{
    if (gap->signal) return;
    gap->signal = signal;
    gap->cause = cause;
}

static inline bool cellwire_is_unheard_(const cellwire_limit_t *limit)
{
    return limit->reason == CELLWIRE_REASON_MISSING || limit->reason == CELLWIRE_REASON_STALE;
}

/* Whether to tell the other end that a state holds. */
static inline bool cellwire_is_true_(const cellwire_status_t *status, int state)
{
    switch (state & ~CELLWIRE_GENERAL_) {
    case CELLWIRE_CHARGING_ALLOWED_: return status->charge.current_ma > 0;
    case CELLWIRE_DISCHARGING_ALLOWED_: return status->discharge.current_ma > 0;
    case CELLWIRE_FORCE_CHARGE_REQUEST_: return status->force_charge_request && status->charge.current_ma > 0;
    case CELLWIRE_CHARGING_: return status->current.known && status->current.milli > 0;
    case CELLWIRE_DISCHARGING_: return status->current.known && status->current.milli < 0;
    case CELLWIRE_AT_REST_: return status->current.known && status->current.milli == 0;
    case CELLWIRE_FULL_: return status->is_full;
    case CELLWIRE_EMPTY_: return status->is_empty;
    default: break;
    }
    /* One protocol's causes are not another's, so only the summary of them is passed on. */
    switch (state) {
    case CELLWIRE_GENERAL_ | CELLWIRE_DISCONNECTED_:
        return status->is_disconnected ||
               (cellwire_is_unheard_(&status->charge) && cellwire_is_unheard_(&status->discharge));
    case CELLWIRE_GENERAL_ | CELLWIRE_WARNING_: return status->has_warning;
    case CELLWIRE_GENERAL_ | CELLWIRE_CHARGING_FAULT_: return status->has_charge_fault;
    case CELLWIRE_GENERAL_ | CELLWIRE_DISCHARGING_FAULT_: return status->has_discharge_fault;
    case CELLWIRE_GENERAL_ | CELLWIRE_FAULT_: return status->has_charge_fault && status->has_discharge_fault;
    default: return state >= CELLWIRE_LFP_ && state == status->chemistry_;
    }
}

/* How bad it is to say this of a state. A false permission is the worst, and then a hidden stop. */
static inline uint32_t cellwire_cost_(const cellwire_status_t *status, int state, int said)
{
    bool is_true = cellwire_is_true_(status, state), is_made_up = !is_true && said == CELLWIRE_YES_;
    if (said == (is_true ? CELLWIRE_YES_ : CELLWIRE_NO_)) return 0;
    state &= ~CELLWIRE_GENERAL_;
    /* Of the activities, this one claims the least about an unknown current. */
    if (state == CELLWIRE_AT_REST_ && !status->current.known) return 0;
    if (state <= CELLWIRE_DISCHARGING_ALLOWED_ && is_made_up) return UINT32_C(0x10000);
    if (state >= CELLWIRE_CHARGING_FAULT_ && state <= CELLWIRE_DISCONNECTED_ && is_true) return 0x100;
    return is_made_up ? 0x10 : 1;
}

/* Whether a choice costs less than those before it. The first wins a tie. */
static inline bool cellwire_is_cheaper_(uint32_t *lowest, uint32_t cost)
{
    if (cost >= *lowest) return false;
    *lowest = cost;
    return true;
}
