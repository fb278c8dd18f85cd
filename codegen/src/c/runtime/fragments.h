static inline bool cellwire_is_padding_(const uint8_t *bytes, size_t count)
{
    for (; count > 0; count--, bytes++) {
        if (*bytes != 0x00 && *bytes != 0xFF && *bytes != ' ') return false;
    }
    return true;
}

/*
 * Each frame has its number from 0, and then 7 bytes. The payload ends with the first frame that reaches the
 * shortest length and is short or ends in padding, or that reaches the longest length.
 */
static inline cellwire_result_t cellwire_push_fragment_(cellwire_pool_ *pool, cellwire_slot_ *slot,
                                                        const uint8_t *data, size_t length)
{
    cellwire_result_t fault = CELLWIRE_NO_MESSAGE;
    size_t shortest, longest, room;
    uint8_t expected = slot->next;
    bool is_repeated, is_short = length < 8, ends;
    if (length == 0) return cellwire_malformed_(slot);
    is_repeated = cellwire_remember_(slot, data, length);
    slot->next = (uint8_t)(data[0] + 1);
    if (data[0] == 0) {
        pool->measure(data + 1, length - 1, &shortest, &longest);
        fault = cellwire_start_(slot, is_repeated, false, 0);
    } else if (slot->state == CELLWIRE_ACTIVE_ && data[0] == expected) {
        size_t kept = cellwire_shorter_(slot->received, pool->capacity);
        pool->measure(cellwire_bytes_of_(pool, slot), kept, &shortest, &longest);
    } else if (slot->state == CELLWIRE_COMPLETE_ && data[0] == expected && cellwire_is_padding_(data + 1, length - 1)) {
        /* A sender may pad a short text out to a fixed number of frames. */
        return CELLWIRE_NO_MESSAGE;
    } else {
        return cellwire_stray_(slot, is_repeated, data[0] >= expected);
    }
    room = longest > slot->received ? cellwire_shorter_(longest - slot->received, 7) : 0;
    cellwire_append_(pool, slot, data + 1, cellwire_shorter_(room, length - 1));
    if (is_short && slot->received < shortest) return cellwire_malformed_(slot);
    ends = is_short || cellwire_is_padding_(data + length - 1, 1);
    return slot->received >= longest || (slot->received >= shortest && ends) ? cellwire_complete_(pool, slot) : fault;
}

/* Gives the 8 bytes of the next frame, if there is one. */
static inline bool cellwire_split_fragments_(cellwire_sending_ *sending, const uint8_t *payload, uint8_t *data)
{
    size_t start = 7 * (size_t)sending->index;
    if (start > 0 && start >= sending->length) return false;
    data[0] = sending->index++;
    cellwire_fill_frame_(data, 1, payload, start, sending->length, 0x00);
    return true;
}
