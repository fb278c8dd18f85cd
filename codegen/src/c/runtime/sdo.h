/* The command byte of an SDO frame (CiA 301). A payload is the index, the sub-index and the data. */
enum {
    CELLWIRE_SDO_SPECIFIER_ = 0xE0, /* The bits that say which of these four a frame is. */
    CELLWIRE_SDO_SEGMENT_ = 0x00,
    CELLWIRE_SDO_WRITE_ = 0x20,
    CELLWIRE_SDO_ANSWER_ = 0x40,
    CELLWIRE_SDO_ABORT_ = 0x80,
    CELLWIRE_SDO_SIZED_ = 0x01,     /* In a first frame: the size of the data is given. */
    CELLWIRE_SDO_EXPEDITED_ = 0x02, /* In a first frame: the data is in this frame. */
    CELLWIRE_SDO_LAST_ = 0x01,      /* In a segment: no other follows. */
    CELLWIRE_SDO_TOGGLE_ = 0x10,    /* In a segment: the bit that alternates, starting from 0. */
    CELLWIRE_SDO_KEY_LENGTH_ = 3
};

/* Whether a frame on an SDO's id is part of the transport. An abort is not, and ends the transfer. */
static inline bool cellwire_claims_sdo_(cellwire_pool_ *pool, uint32_t stream, int initiate, const uint8_t *data,
                                        size_t length)
{
    int specifier = length > 0 ? data[0] & CELLWIRE_SDO_SPECIFIER_ : initiate;
    cellwire_slot_ *slot = specifier == CELLWIRE_SDO_ABORT_ ? cellwire_find_(pool, stream) : NULL;
    if (slot) cellwire_forget_message_(slot);
    return specifier == CELLWIRE_SDO_SEGMENT_ || specifier == initiate;
}

static inline cellwire_result_t cellwire_initiate_sdo_(cellwire_pool_ *pool, cellwire_slot_ *slot,
                                                       const uint8_t *data, size_t length, bool is_repeated)
{
    bool is_sized = (data[0] & CELLWIRE_SDO_SIZED_) != 0, is_expedited = (data[0] & CELLWIRE_SDO_EXPEDITED_) != 0;
    uint16_t total = 0;
    size_t wanted = CELLWIRE_SDO_KEY_LENGTH_;
    cellwire_result_t fault;
    if (is_expedited) {
        wanted = total = (uint16_t)(CELLWIRE_SDO_KEY_LENGTH_ + 4 - (is_sized ? data[0] >> 2 & 3 : 0));
    } else if (is_sized) {
        uint32_t size;
        if (length < 8) return cellwire_malformed_(slot);
        size = cellwire_le32_(data + 4);
        total = (uint16_t)(size > 0xFFFC ? 0xFFFF : size + CELLWIRE_SDO_KEY_LENGTH_);
    }
    fault = cellwire_start_(slot, is_repeated, is_sized, total);
    slot->next = 0;
    if (length - 1 < wanted) return cellwire_malformed_(slot);
    cellwire_append_(pool, slot, data + 1, wanted);
    return is_expedited ? cellwire_complete_(pool, slot) : fault;
}

static inline cellwire_result_t cellwire_push_sdo_(cellwire_pool_ *pool, cellwire_slot_ *slot, const uint8_t *data,
                                                   size_t length)
{
    cellwire_result_t result;
    bool is_repeated, is_last;
    if (length == 0) return cellwire_malformed_(slot);
    is_repeated = cellwire_remember_(slot, data, length);
    if ((data[0] & CELLWIRE_SDO_SPECIFIER_) != CELLWIRE_SDO_SEGMENT_) {
        return cellwire_initiate_sdo_(pool, slot, data, length, is_repeated);
    }
    is_last = (data[0] & CELLWIRE_SDO_LAST_) != 0;
    if (cellwire_is_active_(slot) && (data[0] & CELLWIRE_SDO_TOGGLE_) == slot->next) {
        size_t count = (size_t)(7 - (data[0] >> 1 & 7));
        slot->next = (uint8_t)(slot->next ^ CELLWIRE_SDO_TOGGLE_);
        if (length - 1 < count) return cellwire_malformed_(slot);
        cellwire_append_(pool, slot, data + 1, count);
        if (slot->is_sized && (slot->received > slot->announced || (is_last && slot->received < slot->announced))) {
            result = cellwire_malformed_(slot);
        } else {
            result = is_last ? cellwire_complete_(pool, slot) : CELLWIRE_NO_MESSAGE;
        }
    } else {
        result = cellwire_stray_(slot, is_repeated, true);
    }
    if (is_last && slot->state == CELLWIRE_SKIPPING_) cellwire_forget_message_(slot);
    return result;
}

/* Gives the 8 bytes of the sender's next frame, if there is one. From 1 to 4 bytes of data are expedited. */
static inline bool cellwire_split_sdo_(cellwire_sending_ *sending, const uint8_t *payload, uint8_t *data)
{
    int initiate = sending->transport == CELLWIRE_SDO_UPLOAD_ ? CELLWIRE_SDO_ANSWER_ : CELLWIRE_SDO_WRITE_;
    int size = sending->length > CELLWIRE_SDO_KEY_LENGTH_ ? sending->length - CELLWIRE_SDO_KEY_LENGTH_ : 0;
    int index = sending->index, left = size - 7 * (index - 1);
    bool is_expedited = size >= 1 && size <= 4;
    if (index == 0 && is_expedited) {
        data[0] = (uint8_t)(initiate | (4 - size) << 2 | CELLWIRE_SDO_EXPEDITED_ | CELLWIRE_SDO_SIZED_);
        cellwire_fill_frame_(data, 1, payload, 0, sending->length, 0x00);
    } else if (index == 0) {
        data[0] = (uint8_t)(initiate | CELLWIRE_SDO_SIZED_);
        cellwire_fill_frame_(data, 1, payload, 0, sending->length < 3 ? 0 : 3, 0x00);
        data[4] = (uint8_t)size;
    } else if (!is_expedited && (index == 1 || left > 0)) {
        int toggle = index % 2 == 0 ? CELLWIRE_SDO_TOGGLE_ : 0;
        data[0] = (uint8_t)(left > 7 ? toggle : toggle | (7 - left) << 1 | CELLWIRE_SDO_LAST_);
        cellwire_fill_frame_(data, 1, payload, (size_t)(CELLWIRE_SDO_KEY_LENGTH_ + size - left), sending->length, 0x00);
    } else {
        return false;
    }
    sending->index++;
    return true;
}
