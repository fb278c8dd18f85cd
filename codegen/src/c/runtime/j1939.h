/*
 * A sender announces a message on the control PGN, and then sends it on the data PGN in numbered packets of 7
 * bytes. In a connection, the receiver asks for the packets. This only listens, and can do without its frames.
 */
#define CELLWIRE_TP_CONTROL_ UINT32_C(0xEC00)
#define CELLWIRE_TP_DATA_ UINT32_C(0xEB00)
enum { CELLWIRE_TP_RTS_ = 16, CELLWIRE_TP_CTS_ = 17, CELLWIRE_TP_END_ = 19, CELLWIRE_TP_BAM_ = 32,
       CELLWIRE_TP_ABORT_ = 255 };

static inline bool cellwire_is_transport_(uint32_t id)
{
    return cellwire_pgn_of_(id) == CELLWIRE_TP_CONTROL_ || cellwire_pgn_of_(id) == CELLWIRE_TP_DATA_;
}

/* The id that a message of this PGN would have as a single frame, given the id of one of its packets. */
static inline uint32_t cellwire_carried_id_(uint32_t pgn, uint32_t id)
{
    return pgn << 8 | (id & (cellwire_takes_destination_(pgn) ? UINT32_C(0x1C00FFFF) : UINT32_C(0x1C0000FF)));
}

static inline bool cellwire_is_open_(const cellwire_slot_ *slot)
{
    return slot->state == CELLWIRE_ACTIVE_ || slot->state == CELLWIRE_COMPLETE_;
}

/* Whether it is a connection for this PGN that neither end has closed. */
static inline bool cellwire_carries_(const cellwire_slot_ *slot, uint32_t pgn)
{
    return slot && slot->is_connection && cellwire_is_open_(slot) && slot->pgn == pgn;
}

static inline unsigned cellwire_packets_(const cellwire_slot_ *slot)
{
    return slot->announced / 7u + (slot->announced % 7u != 0 ? 1u : 0u);
}

/*
 * Marks a packet as still to come or not, and returns whether it was. Bit 0 is for the final packet, and bit n
 * for any other packet n below 64. The packets in between lie beyond the longest message of any spec.
 */
static inline bool cellwire_mark_packet_(cellwire_slot_ *slot, unsigned number, bool is_missing)
{
    unsigned packets = cellwire_packets_(slot), bit = number == packets ? 0 : number;
    uint8_t mask = (uint8_t)(1u << bit % 8);
    bool was_missing;
    if (number > packets || bit >= 64) return false;
    was_missing = (slot->previous[bit / 8] & mask) != 0;
    cellwire_put_bits_(&slot->previous[bit / 8], mask, is_missing ? 0xFF : 0x00);
    return was_missing;
}

static inline void cellwire_expect_packets_(cellwire_slot_ *slot, unsigned first, unsigned last)
{
    for (; first <= last; first++) cellwire_mark_packet_(slot, first, true);
}

/* Passes over a packet that does not fit, and the rest of its message. */
static inline cellwire_result_t cellwire_give_up_(cellwire_slot_ *slot, uint8_t number, cellwire_result_t fault)
{
    if (slot->state != CELLWIRE_ACTIVE_) {
        bool is_known = slot->state == CELLWIRE_SKIPPING_ && (slot->is_connection || number >= slot->next);
        fault = is_known ? CELLWIRE_NO_MESSAGE : CELLWIRE_E_ORPHAN;
    }
    slot->state = CELLWIRE_SKIPPING_;
    slot->next = number;
    return fault;
}

static inline cellwire_result_t cellwire_push_packet_(cellwire_pool_ *pool, cellwire_slot_ *slot,
                                                      const uint8_t *data, size_t length)
{
    uint8_t number = length > 0 ? data[0] : 0, *bytes = cellwire_bytes_of_(pool, slot);
    size_t start = 7 * (size_t)(uint8_t)(number - 1), at, kept;
    size_t wanted = slot->announced > start ? cellwire_shorter_(slot->announced - start, 7) : 0;
    bool is_held, is_same = true, was_delivered;
    if (wanted == 0 || length <= wanted || !cellwire_is_open_(slot)) {
        return cellwire_give_up_(slot, number, CELLWIRE_E_FRAGMENT);
    }
    kept = pool->capacity > start ? cellwire_shorter_(pool->capacity - start, wanted) : 0;
    for (at = 0; at < kept; at++) is_same = is_same && bytes[start + at] == data[1 + at];
    is_held = !cellwire_mark_packet_(slot, number, false);
    if (is_held && is_same && number == slot->next) return CELLWIRE_E_REPEATED;
    /* Only a connection can make up for a packet. One that has changed unasked is another message's. */
    if (slot->is_connection ? is_held && !is_same : number - 1 != slot->next) {
        return cellwire_give_up_(slot, number, CELLWIRE_E_LOST);
    }
    /* Going back unasked may also be a new transfer, so the later packets must come again. */
    if (number < slot->next && slot->state == CELLWIRE_ACTIVE_) cellwire_expect_packets_(slot, number + 1u, 255);
    for (at = 0; at < kept; at++) bytes[start + at] = data[1 + at];
    slot->next = number;
    was_delivered = slot->is_delivered = slot->is_delivered && is_same;
    for (at = 0; at < 8; at++) {
        if (slot->previous[at] != 0) return CELLWIRE_NO_MESSAGE;
    }
    slot->is_delivered = true;
    slot->received = slot->announced;
    pool->pgn = slot->pgn;
    cellwire_complete_(pool, slot);
    return was_delivered ? CELLWIRE_NO_MESSAGE : CELLWIRE_OK;
}

static inline cellwire_result_t cellwire_announce_(cellwire_slot_ *slot, uint32_t pgn, const uint8_t *data)
{
    uint16_t size = cellwire_le16_(data + 1);
    bool was_active = cellwire_is_active_(slot), is_copy = slot->next == 0 && slot->pgn == pgn && slot->announced == size;
    slot->pgn = pgn;
    slot->next = 0;
    slot->is_connection = data[0] == CELLWIRE_TP_RTS_;
    slot->is_delivered = false;
    cellwire_start_(slot, false, true, size);
    if (size == 0 || cellwire_packets_(slot) != data[3]) return cellwire_malformed_(slot);
    cellwire_clear_(slot->previous, 8);
    cellwire_expect_packets_(slot, 1, data[3]);
    return !was_active ? CELLWIRE_NO_MESSAGE : is_copy ? CELLWIRE_E_REPEATED : CELLWIRE_E_LOST;
}

/* Takes a request for packets, an acknowledgement or an abort. */
static inline cellwire_result_t cellwire_steer_(cellwire_slot_ *slot, uint32_t pgn, const uint8_t *data)
{
    bool was_active = cellwire_is_active_(slot);
    if (data[0] == CELLWIRE_TP_ABORT_) {
        if (!cellwire_carries_(slot, pgn)) return CELLWIRE_NO_MESSAGE;
        slot->state = CELLWIRE_SKIPPING_;
        return CELLWIRE_E_ABORTED;
    }
    if (data[0] == CELLWIRE_TP_CTS_ && cellwire_carries_(slot, pgn)) {
        unsigned count = data[1], first = data[2];
        if (first == 0 || count == 0) return CELLWIRE_NO_MESSAGE;
        /* After the end, this may be a new transfer whose announcement was lost. It gets no old packets. */
        cellwire_expect_packets_(slot, first, slot->state == CELLWIRE_COMPLETE_ ? 255 : first + count - 1);
        slot->state = CELLWIRE_ACTIVE_;
        slot->next = (uint8_t)(first - 1);
        return CELLWIRE_NO_MESSAGE;
    }
    if (!slot->is_connection || (data[0] == CELLWIRE_TP_CTS_ && slot->state == CELLWIRE_SKIPPING_)) {
        return CELLWIRE_NO_MESSAGE;
    }
    /* The receiver is done, or speaks of another message. No further packet is this one's. */
    slot->state = was_active ? CELLWIRE_SKIPPING_ : CELLWIRE_IDLE_;
    return was_active ? CELLWIRE_E_LOST : CELLWIRE_NO_MESSAGE;
}

/* Takes a frame of the transport protocol. Transfers of other PGNs than these take no slot. */
static inline cellwire_result_t cellwire_join_transfer_(cellwire_pool_ *pool, uint32_t id, const uint8_t *data,
                                                        size_t length, const uint32_t *pgns, size_t pgn_count)
{
    /* A link is a receiver and a sender, and has one transfer at a time. */
    uint32_t link = CELLWIRE_LINK_ | (id & 0xFFFF), back = CELLWIRE_LINK_ | (id & 0xFF) << 8 | (id >> 8 & 0xFF), pgn = 0;
    bool is_packet = cellwire_pgn_of_(id) == CELLWIRE_TP_DATA_, is_start = false, is_wanted = false;
    cellwire_result_t displaced = CELLWIRE_NO_MESSAGE, result;
    cellwire_slot_ *slot;
    if (!is_packet) {
        if (length < 8) return CELLWIRE_NO_MESSAGE;
        /* Some senders leave the destination address in the PGN. */
        pgn = cellwire_le24_(data + 5);
        if (cellwire_takes_destination_(pgn)) pgn &= UINT32_C(0xFFFF00);
        if (pgn > UINT32_C(0x3FFFF)) return CELLWIRE_NO_MESSAGE;
        switch (data[0]) {
        case CELLWIRE_TP_RTS_:
        case CELLWIRE_TP_BAM_: is_start = true; break;
        case CELLWIRE_TP_CTS_:
        case CELLWIRE_TP_END_: link = back; break;
        case CELLWIRE_TP_ABORT_: /* It may come from either end. */
            if (cellwire_carries_(cellwire_find_(pool, back), pgn)) link = back;
            break;
        default: return CELLWIRE_NO_MESSAGE;
        }
    }
    while (is_start && pgn_count > 0 && !is_wanted) is_wanted = pgns[--pgn_count] == pgn;
    slot = is_wanted ? cellwire_best_for_(pool, link) : cellwire_find_(pool, link);
    if (!slot) return CELLWIRE_NO_MESSAGE;
    cellwire_grow_older_(pool);
    if (is_start && !is_wanted) return cellwire_release_(slot) ? CELLWIRE_E_LOST : CELLWIRE_NO_MESSAGE;
    if (slot->owner != (uint32_t)~link) displaced = cellwire_take_(slot, link);
    slot->age = 0;
    if (is_packet) return cellwire_push_packet_(pool, slot, data, length);
    result = is_start ? cellwire_announce_(slot, pgn, data) : cellwire_steer_(slot, pgn, data);
    return displaced != CELLWIRE_NO_MESSAGE ? displaced : result;
}
