enum { CELLWIRE_IDLE_, CELLWIRE_ACTIVE_, CELLWIRE_SKIPPING_, CELLWIRE_COMPLETE_ };

/* Added to a stream, for its fast packet that another has overtaken. */
#define CELLWIRE_EARLIER_ UINT32_C(0x40000000)
/* Added to a link of the J1939 transport protocol, to make it a stream. */
#define CELLWIRE_LINK_ UINT32_C(0x20000000)

/* One message in progress. A stream is what one sender sends on one id. */
typedef struct {
    uint32_t owner; /* The stream with its bits inverted, so that zero is none. */
    uint32_t pgn;   /* Of a J1939 transfer. */
    uint16_t age;   /* How many frames have gone to other slots since the last one here. */
    uint16_t received, announced;
    uint16_t counters; /* Those of the last four fast packets, each in four bits of which the top one is set. */
    uint8_t previous[8]; /* The frame before. A J1939 transfer keeps a bit here for each packet still to come. */
    uint8_t next; /* The next frame's first byte, an SDO's toggle bit, or the number of the last J1939 packet. */
    uint8_t state;
    bool is_distinct; /* Whether the sequence counter tells this fast packet from the one before. */
    bool is_sized, is_connection, is_delivered;
} cellwire_slot_;

/* A decoder's slots, during one push. A spare slot with room for one frame follows the last one. */
typedef struct {
    cellwire_slot_ *table; /* Not `slots`, which is a macro in Qt. */
    uint8_t *bytes;
    size_t count, capacity;
    /* Gives the shortest and the longest length of the message in fragments that starts with these bytes. */
    void (*measure)(const uint8_t *payload, size_t length, size_t *shortest, size_t *longest);
    /* The message that the frame has completed. Of a longer one, these are the first `capacity` bytes. */
    const uint8_t *payload;
    size_t length;
    bool is_exact; /* False after an expedited SDO that gives no size. */
    uint32_t pgn;
} cellwire_pool_;

/* Takes one frame. It returns CELLWIRE_OK if that completes a message. */
typedef cellwire_result_t (*cellwire_joiner_)(cellwire_pool_ *, cellwire_slot_ *, const uint8_t *, size_t);

static inline uint8_t *cellwire_bytes_of_(const cellwire_pool_ *pool, const cellwire_slot_ *slot)
{
    return pool->bytes + (size_t)(slot - pool->table) * pool->capacity;
}

static inline bool cellwire_is_active_(const cellwire_slot_ *slot)
{
    return slot->state == CELLWIRE_ACTIVE_ && !slot->is_delivered;
}

static inline bool cellwire_is_earlier_(const cellwire_slot_ *slot)
{
    return slot->owner != 0 && (~slot->owner & CELLWIRE_EARLIER_) != 0;
}

/* Whether a frame is a copy of the one before. */
static inline bool cellwire_repeats_(const cellwire_slot_ *slot, const uint8_t *data, size_t length)
{
    size_t at;
    for (at = 0; at < 8; at++) {
        if (slot->previous[at] != (at < length ? data[at] : 0)) return false;
    }
    return slot->state != CELLWIRE_IDLE_;
}

/* The same, and it keeps the frame. */
static inline bool cellwire_remember_(cellwire_slot_ *slot, const uint8_t *data, size_t length)
{
    bool is_repeated = cellwire_repeats_(slot, data, length);
    cellwire_clear_(slot->previous, 8);
    cellwire_copy_(slot->previous, data, cellwire_shorter_(length, 8));
    return is_repeated;
}

/* Starts a message. It returns what became of the one before. */
static inline cellwire_result_t cellwire_start_(cellwire_slot_ *slot, bool is_repeated, bool is_sized, uint16_t size)
{
    bool was_active = slot->state == CELLWIRE_ACTIVE_;
    slot->state = CELLWIRE_ACTIVE_;
    slot->received = 0;
    slot->is_sized = is_sized;
    slot->announced = size;
    return !was_active ? CELLWIRE_NO_MESSAGE : is_repeated ? CELLWIRE_E_REPEATED : CELLWIRE_E_LOST;
}

static inline void cellwire_append_(cellwire_pool_ *pool, cellwire_slot_ *slot, const uint8_t *data, size_t count)
{
    uint8_t *bytes = cellwire_bytes_of_(pool, slot);
    for (; count > 0 && slot->received < UINT16_MAX; count--, data++, slot->received++) {
        if (slot->received < pool->capacity) bytes[slot->received] = *data;
    }
}

static inline cellwire_result_t cellwire_complete_(cellwire_pool_ *pool, cellwire_slot_ *slot)
{
    slot->state = CELLWIRE_COMPLETE_;
    pool->payload = cellwire_bytes_of_(pool, slot);
    pool->length = cellwire_shorter_(slot->received, pool->capacity);
    pool->is_exact = slot->is_sized || slot->announced == 0;
    return CELLWIRE_OK;
}

/* A later fragment that does not continue a message. It `follows` if it may be of the message before. */
static inline cellwire_result_t cellwire_stray_(cellwire_slot_ *slot, bool is_repeated, bool follows)
{
    uint8_t state = slot->state;
    slot->state = CELLWIRE_SKIPPING_;
    if (is_repeated) return CELLWIRE_E_REPEATED;
    if (state == CELLWIRE_ACTIVE_) return CELLWIRE_E_LOST;
    return state == CELLWIRE_SKIPPING_ && follows ? CELLWIRE_NO_MESSAGE : CELLWIRE_E_ORPHAN;
}

static inline cellwire_result_t cellwire_malformed_(cellwire_slot_ *slot)
{
    slot->state = CELLWIRE_SKIPPING_;
    return CELLWIRE_E_FRAGMENT;
}

static inline void cellwire_forget_message_(cellwire_slot_ *slot)
{
    slot->state = CELLWIRE_IDLE_;
    slot->received = 0;
}

static inline cellwire_slot_ *cellwire_find_(const cellwire_pool_ *pool, uint32_t stream)
{
    size_t at;
    for (at = 0; at < pool->count; at++) {
        if (pool->table[at].owner == (uint32_t)~stream) return &pool->table[at];
    }
    return NULL;
}

/* The stream's slot, or else one with no message in progress, or else an overtaken one, or else the stalest. */
static inline cellwire_slot_ *cellwire_best_for_(const cellwire_pool_ *pool, uint32_t stream)
{
    size_t at, best = 0;
    uint32_t best_rank = 0;
    for (at = 0; at < pool->count; at++) {
        cellwire_slot_ *slot = &pool->table[at];
        uint32_t rank = slot->age;
        if (slot->owner == (uint32_t)~stream) return slot;
        if (!cellwire_is_active_(slot)) rank |= UINT32_C(0x20000);
        if (cellwire_is_earlier_(slot)) rank |= UINT32_C(0x10000);
        if (rank >= best_rank) {
            best_rank = rank;
            best = at;
        }
    }
    return &pool->table[best];
}

static inline void cellwire_grow_older_(cellwire_pool_ *pool)
{
    size_t at;
    for (at = 0; at < pool->count; at++) {
        if (pool->table[at].age < UINT16_MAX) pool->table[at].age++;
    }
}

/* Hands a slot to a stream. It returns the error to give if that ends a message. */
static inline cellwire_result_t cellwire_take_(cellwire_slot_ *slot, uint32_t stream)
{
    cellwire_result_t result = CELLWIRE_NO_MESSAGE;
    if (cellwire_is_active_(slot)) result = cellwire_is_earlier_(slot) ? CELLWIRE_E_LOST : CELLWIRE_E_OVERRUN;
    cellwire_clear_(slot, sizeof *slot);
    slot->owner = (uint32_t)~stream;
    return result;
}

/* Makes a slot the first choice for any stream. It returns whether that ends a message. */
static inline bool cellwire_release_(cellwire_slot_ *slot)
{
    bool was_active = cellwire_is_active_(slot);
    cellwire_clear_(slot, sizeof *slot);
    slot->age = UINT16_MAX;
    return was_active;
}

/* Copies a message in progress into a slot, which keeps its owner. */
static inline void cellwire_move_(cellwire_pool_ *pool, cellwire_slot_ *to, const cellwire_slot_ *from)
{
    uint32_t owner = to->owner;
    *to = *from;
    to->owner = owner;
    cellwire_copy_(cellwire_bytes_of_(pool, to), cellwire_bytes_of_(pool, from),
                   cellwire_shorter_(from->received, pool->capacity));
}

/* Gives a frame to its stream's slot. */
static inline cellwire_result_t cellwire_join_(cellwire_pool_ *pool, uint32_t stream, cellwire_joiner_ push,
                                               const uint8_t *data, size_t length)
{
    cellwire_slot_ *slot, *spare = &pool->table[pool->count];
    cellwire_result_t result;
    cellwire_grow_older_(pool);
    slot = cellwire_best_for_(pool, stream);
    if (slot->owner != (uint32_t)~stream && cellwire_is_active_(slot)) {
        /* A frame that starts nothing, such as an expedited SDO, must not displace another message. */
        cellwire_clear_(spare, sizeof *spare);
        result = push(pool, spare, data, length);
        if (!cellwire_is_active_(spare)) return result;
        result = cellwire_take_(slot, stream);
        cellwire_move_(pool, slot, spare);
        return result;
    }
    if (slot->owner != (uint32_t)~stream) cellwire_take_(slot, stream);
    slot->age = 0;
    return push(pool, slot, data, length);
}

/* What tells one sender's messages on a PGN from another's: the id, less its priority. */
static inline uint32_t cellwire_pgn_stream_(uint32_t id) { return (id & UINT32_C(0x03FFFFFF)) | CELLWIRE_EXTENDED_; }

/* Fills a frame from `at` on with the payload from `start` on, and then with padding. */
static inline void cellwire_fill_frame_(uint8_t *data, size_t at, const uint8_t *payload, size_t start,
                                        size_t length, uint8_t pad)
{
    for (; at < 8; at++, start++) data[at] = start < length ? payload[start] : pad;
}
