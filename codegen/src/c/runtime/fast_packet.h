/* The first byte of each frame has the sequence counter in its high 3 bits, and the frame's number in the rest. */
static inline int cellwire_sequence_(uint8_t first_byte) { return first_byte >> 5; }
static inline bool cellwire_is_first_frame_(uint8_t first_byte) { return (first_byte & 0x1F) == 0; }
static inline int cellwire_last_sequence_(const cellwire_slot_ *slot) { return (uint8_t)(slot->next - 1) >> 5; }

static inline cellwire_result_t cellwire_push_fast_packet_(cellwire_pool_ *pool, cellwire_slot_ *slot,
                                                           const uint8_t *data, size_t length)
{
    cellwire_result_t fault = CELLWIRE_NO_MESSAGE;
    size_t header = 1, wanted;
    bool is_repeated, is_active = cellwire_is_active_(slot);
    if (length == 0) return cellwire_malformed_(slot);
    is_repeated = cellwire_remember_(slot, data, length);
    if (cellwire_is_first_frame_(data[0])) {
        if (length < 2) return cellwire_malformed_(slot);
        if (!(is_repeated && is_active)) {
            slot->is_distinct =
                slot->state != CELLWIRE_IDLE_ && cellwire_sequence_(data[0]) != cellwire_last_sequence_(slot);
            slot->counters = (uint16_t)((unsigned)slot->counters << 4 | 8u | (unsigned)cellwire_sequence_(data[0]));
        }
        fault = cellwire_start_(slot, is_repeated, true, data[1]);
        header = 2;
    } else if (!is_active || data[0] != slot->next) {
        bool follows = data[0] >= slot->next && cellwire_sequence_(data[0]) == cellwire_sequence_(slot->next);
        if (is_repeated && is_active && slot->is_distinct) return CELLWIRE_E_REPEATED;
        slot->next = (uint8_t)(data[0] + 1);
        return cellwire_stray_(slot, is_repeated, follows);
    }
    slot->next = (uint8_t)(data[0] + 1);
    wanted = cellwire_shorter_((size_t)slot->announced - slot->received, 8 - header);
    /* The longest payload is 6 bytes, and then 31 frames of 7. */
    if (length - header < wanted || slot->announced > 223) return cellwire_malformed_(slot);
    cellwire_append_(pool, slot, data + header, wanted);
    return slot->received == slot->announced ? cellwire_complete_(pool, slot) : fault;
}

/* Whether a frame starts a fast packet with another counter than the one in progress. */
static inline bool cellwire_is_overtaken_(const cellwire_slot_ *slot, const uint8_t *data, size_t length)
{
    return length >= 2 && cellwire_is_first_frame_(data[0]) && cellwire_is_active_(slot) &&
           cellwire_sequence_(data[0]) != cellwire_last_sequence_(slot);
}

/* Whether any two of the last four messages had the same counter. */
static inline bool cellwire_reuses_counters_(const cellwire_slot_ *slot)
{
    unsigned rest, others;
    for (rest = slot->counters; rest != 0; rest >>= 4) {
        for (others = rest >> 4; others != 0; others >>= 4) {
            if ((rest & 0xF) == (others & 0xF)) return true;
        }
    }
    return false;
}

/*
 * A message that is overtaken by one with another counter is set aside, and may go on. If it has really lost
 * its end, it must be given up before its counter comes round again. So it is kept only until a frame of a
 * third message comes or, if the sender reuses counters, while the message that overtook it is in progress.
 */
static inline cellwire_result_t cellwire_interleave_(cellwire_pool_ *pool, cellwire_slot_ *latest,
                                                     cellwire_slot_ *earlier, const uint8_t *data, size_t length)
{
    cellwire_result_t result;
    bool is_lost = false;
    if (length > 0 && earlier->state != CELLWIRE_IDLE_) {
        bool is_start = cellwire_is_first_frame_(data[0]);
        int sequence = cellwire_sequence_(data[0]);
        if (!is_start && sequence == cellwire_last_sequence_(earlier) &&
            (earlier->state != CELLWIRE_COMPLETE_ || cellwire_repeats_(earlier, data, length)) &&
            (cellwire_is_active_(latest) || !cellwire_reuses_counters_(latest))) {
            return cellwire_push_fast_packet_(pool, earlier, data, length);
        }
        if (sequence != cellwire_last_sequence_(latest) || (is_start && !cellwire_repeats_(latest, data, length))) {
            is_lost = cellwire_is_active_(earlier);
            cellwire_forget_message_(earlier);
        }
    }
    if (cellwire_is_overtaken_(latest, data, length)) {
        cellwire_move_(pool, earlier, latest);
        latest->state = CELLWIRE_SKIPPING_;
    }
    result = cellwire_push_fast_packet_(pool, latest, data, length);
    return is_lost && result == CELLWIRE_NO_MESSAGE ? CELLWIRE_E_LOST : result;
}

/* An overtaken message borrows a slot that has no message in progress, so it costs no RAM of its own. */
static inline cellwire_result_t cellwire_join_fast_packet_(cellwire_pool_ *pool, uint32_t stream,
                                                           const uint8_t *data, size_t length)
{
    cellwire_slot_ *latest = cellwire_find_(pool, stream), *earlier = cellwire_find_(pool, stream | CELLWIRE_EARLIER_);
    cellwire_result_t result;
    if (latest && !earlier && cellwire_is_overtaken_(latest, data, length)) {
        cellwire_slot_ *unused = cellwire_best_for_(pool, stream | CELLWIRE_EARLIER_);
        if (!cellwire_is_active_(unused)) {
            earlier = unused;
            cellwire_take_(earlier, stream | CELLWIRE_EARLIER_);
        }
    }
    if (!latest || !earlier) {
        /* Without the latest message's slot, nothing would show when an earlier one is too old. */
        bool is_lost = earlier && cellwire_release_(earlier);
        result = cellwire_join_(pool, stream, cellwire_push_fast_packet_, data, length);
        return is_lost && result == CELLWIRE_NO_MESSAGE ? CELLWIRE_E_LOST : result;
    }
    cellwire_grow_older_(pool);
    result = cellwire_interleave_(pool, latest, earlier, data, length);
    latest->age = earlier->age = 0;
    if (earlier->state == CELLWIRE_IDLE_) cellwire_release_(earlier);
    return result;
}

/* Gives the 8 bytes of the next frame, if there is one. */
static inline bool cellwire_split_fast_packet_(cellwire_sending_ *sending, const uint8_t *payload, uint8_t *data)
{
    size_t index = sending->index;
    if (index > sending->length / 7u) return false;
    data[0] = (uint8_t)((size_t)sending->sequence << 5 | index);
    data[1] = sending->length;
    cellwire_fill_frame_(data, index == 0 ? 2 : 1, payload, index == 0 ? 0 : 7 * index - 1, sending->length, 0xFF);
    sending->index++;
    return true;
}
