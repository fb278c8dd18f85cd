/* One battery on a bus. Each part is one more than its value, or 0 to match any. */
typedef struct {
    uint16_t source, instance;
} cellwire_sender_;

/* Which of the devices on a bus is the battery. */
typedef struct {
    cellwire_sender_ wanted, followed;
    bool is_following, is_a_bms;
} cellwire_follower_;

/* A sender that says that it is no battery, and the kind of the message that says so. The kind 0 is none. */
typedef struct {
    cellwire_sender_ sender;
    uint16_t kind;
} cellwire_exclusion_;

/* Ten packs in parallel can each say in two messages that they are not the master. */
enum { CELLWIRE_EXCLUSIONS_ = 24 };

/* What a message says about its sender. */
typedef struct {
    cellwire_origin_t from;
    uint16_t kind;
    uint16_t instance; /* One more than its value, or 0 if the protocol has none. */
    int is_no_battery; /* CELLWIRE_YES_, CELLWIRE_NO_ or CELLWIRE_UNSAID_. */
    bool gives_facts;
    bool shows_a_bms; /* Chargers and shunts send measurements too, but no limits, permissions or faults. */
    bool is_writable; /* Whether a host sends the same message to write the value. */
} cellwire_arrival_;

static inline bool cellwire_matches_(cellwire_sender_ one, cellwire_sender_ other)
{
    return (one.source == other.source || one.source == 0 || other.source == 0) &&
           (one.instance == other.instance || one.instance == 0 || other.instance == 0);
}

/* Takes note of what a message says, and returns whether its sender is now excluded. */
static inline bool cellwire_exclude_(cellwire_exclusion_ *list, cellwire_sender_ sender,
                                     const cellwire_arrival_ *arrival)
{
    size_t at;
    for (at = 0; at < CELLWIRE_EXCLUSIONS_ && arrival->is_no_battery != CELLWIRE_UNSAID_; at++) {
        bool is_sender = list[at].sender.source == sender.source && list[at].sender.instance == sender.instance;
        if (is_sender && list[at].kind == arrival->kind) list[at].kind = 0;
    }
    for (at = 0; at < CELLWIRE_EXCLUSIONS_; at++) {
        /* On a full list, the last entry gives way until its sender repeats itself. */
        if (arrival->is_no_battery == CELLWIRE_YES_ && (list[at].kind == 0 || at == CELLWIRE_EXCLUSIONS_ - 1)) {
            list[at].sender = sender;
            list[at].kind = arrival->kind;
            return true;
        }
        if (arrival->is_no_battery != CELLWIRE_YES_ && list[at].kind != 0 && cellwire_matches_(list[at].sender, sender)) {
            return true;
        }
    }
    return false;
}

static inline void cellwire_forget_(cellwire_memory_ *memory)
{
    cellwire_clear_(memory->heard, memory->facts->group_count * sizeof *memory->heard);
    cellwire_clear_(memory->numbers, memory->facts->number_count * sizeof *memory->numbers);
    cellwire_clear_(memory->states, memory->facts->state_count);
    memory->is_alive = memory->was_heard = false;
}

/*
 * Whether a message is from the battery. That is the first sender to give a limit, a permission or a fault, or
 * until then the first to give a measurement. A BMS is never given up, even if it falls silent, because the
 * limits of another battery are not safe for this one. `exclusions` is NULL in a protocol that has none.
 */
static inline bool cellwire_follow_(cellwire_follower_ *follower, cellwire_exclusion_ *exclusions,
                                    cellwire_memory_ *memory, const cellwire_arrival_ *arrival)
{
    cellwire_sender_ sender = {(uint16_t)(arrival->from.source + 1), arrival->instance};
    bool is_own = follower->is_following && cellwire_matches_(follower->followed, sender);
    bool is_addressed = arrival->from.destination != CELLWIRE_NO_ADDRESS && arrival->from.destination != 0xFF;
    if (!cellwire_matches_(follower->wanted, sender)) return false;
    if (exclusions && cellwire_exclude_(exclusions, sender, arrival)) {
        if (is_own) {
            follower->is_following = false;
            cellwire_forget_(memory);
        }
        return false;
    }
    if (!arrival->gives_facts) return false;
    if (is_own) {
        if (follower->followed.source == 0) follower->followed.source = sender.source;
        if (follower->followed.instance == 0) follower->followed.instance = sender.instance;
        if (arrival->shows_a_bms) follower->is_a_bms = true;
        return true;
    }
    if (arrival->is_writable && is_addressed && follower->wanted.source == 0) return false;
    if (follower->is_following && (follower->is_a_bms || (!arrival->shows_a_bms && memory->is_alive))) return false;
    cellwire_forget_(memory);
    follower->followed = sender;
    follower->is_following = true;
    follower->is_a_bms = arrival->shows_a_bms;
    return true;
}
