#if defined(__GNUC__)
#define CELLWIRE_CHECKED_ __attribute__((warn_unused_result))
#else
#define CELLWIRE_CHECKED_
#endif

/* What a call did. Later releases may add errors. */
typedef enum {
    CELLWIRE_OK,
    CELLWIRE_NO_MESSAGE, /* The frame is not this protocol's, or does not yet complete a message. */

    /* When decoding. Carry on with the next frame. */
    CELLWIRE_E_LENGTH,        /* The payload is too short for its message, or an SDO has the wrong size. */
    CELLWIRE_E_OTHER_MESSAGE, /* The payload is another message's. */
    CELLWIRE_E_LOST,          /* A fragment was lost, so a message in progress was given up. */
    CELLWIRE_E_ORPHAN,        /* A later fragment came with no start. */
    CELLWIRE_E_REPEATED,      /* A fragment came twice. */
    CELLWIRE_E_FRAGMENT,      /* A fragment is too short, or at odds with the announced length. */
    CELLWIRE_E_OVERRUN,       /* More messages were in progress than the decoder holds. */
    CELLWIRE_E_ABORTED,       /* One end of a J1939 connection has given up its message. */

    /* When encoding. Nothing is sent. */
    CELLWIRE_E_MISSING,          /* The signal needs a value, and has none. */
    CELLWIRE_E_OUT_OF_RANGE,     /* The value is outside the signal's range. */
    CELLWIRE_E_AMBIGUOUS,        /* The value would be read as a sentinel or as a label. */
    CELLWIRE_E_NO_SUCH_SENTINEL, /* The signal has no raw value for this state. */
    CELLWIRE_E_TEXT,             /* The text is too long, or holds the byte 0xFF. */
    CELLWIRE_E_READ_ONLY,        /* The message is a write to a read-only register or object. */
    CELLWIRE_E_ROUTE,            /* The priority is above 7, or a node id gives no usable CAN id. */
    CELLWIRE_E_OVERLAP           /* The signal contradicts another with which it shares bits. */
} cellwire_result_t;

/* The result in words, for a log. */
static inline const char *cellwire_result_text(cellwire_result_t result)
{
    switch (result) {
    case CELLWIRE_OK: return "ok";
    case CELLWIRE_NO_MESSAGE: return "no message";
    case CELLWIRE_E_LENGTH: return "the payload has the wrong length";
    case CELLWIRE_E_OTHER_MESSAGE: return "the payload is another message's";
    case CELLWIRE_E_LOST: return "a fragment was lost, and its message with it";
    case CELLWIRE_E_ORPHAN: return "a fragment came with no start";
    case CELLWIRE_E_REPEATED: return "a fragment came twice";
    case CELLWIRE_E_FRAGMENT: return "a fragment is too short, or at odds with the announced length";
    case CELLWIRE_E_OVERRUN: return "too many messages are in progress: give the decoder room for more senders";
    case CELLWIRE_E_ABORTED: return "a transfer was aborted";
    case CELLWIRE_E_MISSING: return "it has no default, so give it a value";
    case CELLWIRE_E_OUT_OF_RANGE: return "the value is out of range";
    case CELLWIRE_E_AMBIGUOUS: return "the value would be read as a sentinel or a label";
    case CELLWIRE_E_NO_SUCH_SENTINEL: return "it has no such sentinel, so give it a value";
    case CELLWIRE_E_TEXT: return "the text is too long, or is not Latin-1";
    case CELLWIRE_E_READ_ONLY: return "the entry is read-only";
    case CELLWIRE_E_ROUTE: return "the priority is above 7, or the node id is too high";
    case CELLWIRE_E_OVERLAP: return "it contradicts a value with which it shares bits";
    }
    return "";
}

/* What a reading holds. Its `raw` is a number only in the state CELLWIRE_VALUE. */
typedef uint8_t cellwire_state_t;
enum {
    CELLWIRE_ABSENT,        /* The payload ends before this signal, or it has not been set. */
    CELLWIRE_VALUE,         /* A value. */
    CELLWIRE_LABEL,         /* `raw` has a name instead of a magnitude. */
    CELLWIRE_NOT_AVAILABLE, /* The sender has no value. */
    CELLWIRE_ERROR,         /* The sender failed to measure it. */
    CELLWIRE_RESERVED       /* The protocol keeps the raw value for later use. */
};

/* A signal that may hold something other than a value. It is a struct so that no arithmetic on it compiles. */
typedef struct { bool raw; cellwire_state_t state; } cellwire_reading_bool_t;
typedef struct { uint8_t raw; cellwire_state_t state; } cellwire_reading_u8_t;
typedef struct { uint16_t raw; cellwire_state_t state; } cellwire_reading_u16_t;
typedef struct { uint32_t raw; cellwire_state_t state; } cellwire_reading_u32_t;
typedef struct { uint64_t raw; cellwire_state_t state; } cellwire_reading_u64_t;
typedef struct { int8_t raw; cellwire_state_t state; } cellwire_reading_i8_t;
typedef struct { int16_t raw; cellwire_state_t state; } cellwire_reading_i16_t;
typedef struct { int32_t raw; cellwire_state_t state; } cellwire_reading_i32_t;
typedef struct { int64_t raw; cellwire_state_t state; } cellwire_reading_i64_t;

/* A float, as its IEEE 754 bits. It is a struct so that the bits cannot be taken for its value. */
typedef struct { uint32_t bits; } cellwire_f32_t;
typedef struct { uint64_t bits; } cellwire_f64_t;
typedef struct { uint32_t bits; cellwire_state_t state; } cellwire_reading_f32_t;
typedef struct { uint64_t bits; cellwire_state_t state; } cellwire_reading_f64_t;

/* Subtract this from thousandths of a kelvin to get thousandths of a degC. */
#define CELLWIRE_ZERO_CELSIUS_MILLI INT32_C(273150)

/* A classic CAN data frame, to be sent. */
typedef struct {
    uint32_t id;
    bool extended; /* Whether the id has 29 bits. */
    uint8_t length;
    uint8_t data[8];
} cellwire_frame_t;

/* The same, in a protocol that has CAN FD messages. */
typedef struct {
    uint32_t id;
    bool extended;
    bool fd; /* Whether to send it as a CAN FD frame. */
    uint8_t length;
    uint8_t data[64];
} cellwire_fd_frame_t;

#define CELLWIRE_NO_ADDRESS (-1)

/* Where a message came from. */
typedef struct {
    uint32_t id; /* That of its last frame, or of its own PGN if the J1939 transport protocol carried it. */
    bool extended;
    int16_t source;      /* The source address of a PGN, the node id, or CELLWIRE_NO_ADDRESS. */
    int16_t destination; /* The destination address of a PGN that has one, or CELLWIRE_NO_ADDRESS. */
} cellwire_origin_t;

/*
 * Addresses to send with instead of the usual ones. What a message's id has no place for is ignored.
 * Wherever a function takes a route, NULL stands for the usual addresses.
 */
typedef struct {
    uint16_t source_, destination_, priority_, node_; /* Each is one more than its value, or 0 if not set. */
    uint8_t sequence_;
} cellwire_route_t;

static inline void cellwire_clear_(void *object, size_t size)
{
    unsigned char *bytes = (unsigned char *)object;
    while (size > 0) bytes[--size] = 0;
}

static inline void cellwire_copy_(void *to, const void *from, size_t size)
{
    size_t at;
    for (at = 0; at < size; at++) ((unsigned char *)to)[at] = ((const unsigned char *)from)[at];
}

/* Starts a route with the usual addresses. A static one needs no such call. */
static inline void cellwire_route_init(cellwire_route_t *route) { cellwire_clear_(route, sizeof *route); }

static inline void cellwire_route_set_source(cellwire_route_t *route, uint8_t address)
{
    route->source_ = (uint16_t)(address + 1);
}

static inline void cellwire_route_set_destination(cellwire_route_t *route, uint8_t address)
{
    route->destination_ = (uint16_t)(address + 1);
}

/* From 0, the highest, to 7. */
static inline void cellwire_route_set_priority(cellwire_route_t *route, uint8_t priority)
{
    route->priority_ = (uint16_t)(priority + 1);
}

static inline void cellwire_route_set_node(cellwire_route_t *route, uint8_t node)
{
    route->node_ = (uint16_t)(node + 1);
}

/* The sequence number of a fast packet, modulo 8. Count it up each time that you send the same PGN. */
static inline void cellwire_route_set_sequence(cellwire_route_t *route, uint8_t sequence)
{
    route->sequence_ = sequence;
}

#define CELLWIRE_MAX_STANDARD_ID_ UINT32_C(0x7FF)
#define CELLWIRE_MAX_EXTENDED_ID_ UINT32_C(0x1FFFFFFF)
/* Marks a 29-bit id among 11-bit ones. */
#define CELLWIRE_EXTENDED_ UINT32_C(0x80000000)

static inline bool cellwire_takes_destination_(uint32_t pgn) { return (pgn >> 8 & 0xFF) < 0xF0; }

static inline uint32_t cellwire_pgn_of_(uint32_t id)
{
    return id >> 8 & (cellwire_takes_destination_(id >> 8) ? UINT32_C(0x3FF00) : UINT32_C(0x3FFFF));
}

/* With a priority above 7, the result is above the highest id. */
static inline uint32_t cellwire_pgn_id_(const cellwire_route_t *route, uint32_t pgn, uint32_t priority,
                                        uint32_t source, uint32_t destination)
{
    if (route && route->priority_) priority = route->priority_ > 8 ? 8 : route->priority_ - UINT32_C(1);
    if (route && route->source_) source = route->source_ - UINT32_C(1);
    if (route && route->destination_) destination = route->destination_ - UINT32_C(1);
    return priority << 26 | (cellwire_takes_destination_(pgn) ? pgn | destination : pgn) << 8 | source;
}

static inline uint32_t cellwire_node_id_(const cellwire_route_t *route, uint32_t base, uint32_t node)
{
    return base + (route && route->node_ ? route->node_ - UINT32_C(1) : node);
}

static inline void cellwire_from_id_(cellwire_origin_t *from, uint32_t id, bool extended)
{
    from->id = id;
    from->extended = extended;
    from->source = from->destination = CELLWIRE_NO_ADDRESS;
}

static inline void cellwire_from_pgn_(cellwire_origin_t *from, uint32_t id)
{
    cellwire_from_id_(from, id, true);
    from->source = (int16_t)(id & 0xFF);
    if (cellwire_takes_destination_(id >> 8)) from->destination = (int16_t)(id >> 8 & 0xFF);
}

/* How far the frames of an encoded payload have been given out. */
typedef struct {
    uint32_t id;
    bool extended;
    bool is_ready; /* False after a refusal, and once a single frame has been given out. */
    uint8_t transport, sequence, length, index;
} cellwire_sending_;

enum { CELLWIRE_SINGLE_, CELLWIRE_FD_, CELLWIRE_FAST_PACKET_, CELLWIRE_FRAGMENTS_, CELLWIRE_SDO_UPLOAD_,
       CELLWIRE_SDO_DOWNLOAD_ };

static inline bool cellwire_is_id_(uint32_t id, bool extended)
{
    return id <= (extended ? CELLWIRE_MAX_EXTENDED_ID_ : CELLWIRE_MAX_STANDARD_ID_);
}

static inline cellwire_result_t cellwire_forbid_write_(uint32_t id, bool extended)
{
    return cellwire_is_id_(id, extended) ? CELLWIRE_E_READ_ONLY : CELLWIRE_E_ROUTE;
}

/* The length of the shortest CAN FD frame that holds so many bytes. */
static inline size_t cellwire_fd_length_(size_t bytes)
{
    return bytes <= 8 ? bytes : bytes <= 24 ? (bytes + 3) / 4 * 4 : (bytes + 15) / 16 * 16;
}

static inline size_t cellwire_shorter_(size_t a, size_t b) { return a < b ? a : b; }
static inline size_t cellwire_longer_(size_t a, size_t b) { return a > b ? a : b; }

/* Integers are read and written by the byte, so that neither alignment nor the CPU's byte order matters. */
static inline uint16_t cellwire_le16_(const uint8_t *at) { return (uint16_t)((unsigned)at[1] << 8 | (unsigned)at[0]); }
static inline uint16_t cellwire_be16_(const uint8_t *at) { return (uint16_t)((unsigned)at[0] << 8 | (unsigned)at[1]); }
static inline uint32_t cellwire_le24_(const uint8_t *at) { return (uint32_t)at[2] << 16 | cellwire_le16_(at); }
static inline uint32_t cellwire_be24_(const uint8_t *at) { return (uint32_t)at[0] << 16 | cellwire_be16_(at + 1); }
static inline uint32_t cellwire_le32_(const uint8_t *at) { return (uint32_t)at[3] << 24 | cellwire_le24_(at); }
static inline uint32_t cellwire_be32_(const uint8_t *at) { return (uint32_t)at[0] << 24 | cellwire_be24_(at + 1); }

static inline uint64_t cellwire_le_(const uint8_t *at, size_t count)
{
    uint64_t bits = 0;
    while (count > 0) bits = bits << 8 | at[--count];
    return bits;
}

static inline uint64_t cellwire_be_(const uint8_t *at, size_t count)
{
    uint64_t bits = 0;
    for (; count > 0; count--) bits = bits << 8 | *at++;
    return bits;
}

static inline void cellwire_put_bits_(uint8_t *target, uint8_t mask, uint8_t bits)
{
    *target = (uint8_t)((*target & ~mask) | (bits & mask));
}

/* The same, where signals share bits. It fails if they contradict those that `fixed` marks. */
static inline bool cellwire_merge_bits_(uint8_t *target, uint8_t *fixed, uint8_t mask, uint8_t bits)
{
    if ((*target ^ bits) & mask & *fixed) return false;
    *fixed = (uint8_t)(*fixed | mask);
    cellwire_put_bits_(target, mask, bits);
    return true;
}

/* A text ends at the first 0x00 or 0xFF, less any spaces. */
static inline size_t cellwire_text_length_(const uint8_t *payload, size_t start, size_t end)
{
    size_t at, count = 0;
    for (at = start; at < end && payload[at] != 0x00 && payload[at] != 0xFF; at++) {
        if (payload[at] != ' ') count = at + 1 - start;
    }
    return count;
}

/* `text` has room for `size` characters and a NUL. */
static inline void cellwire_get_text_(char *text, size_t size, const uint8_t *payload, size_t start, size_t length)
{
    size_t at, count = cellwire_text_length_(payload, start, cellwire_shorter_(start + size, length));
    for (at = 0; at <= size; at++) text[at] = (char)(at < count ? payload[start + at] : 0);
}

/* Returns the number of characters, or more than `size` if the text cannot be sent. */
static inline size_t cellwire_put_text_(uint8_t *field, size_t size, const char *text, uint8_t pad)
{
    size_t count, at;
    for (count = 0; text[count] != 0; count++) {
        if (count == size || (uint8_t)text[count] == 0xFF) return size + 1;
    }
    while (count > 0 && text[count - 1] == ' ') count--;
    for (at = 0; at < size; at++) field[at] = at < count ? (uint8_t)text[at] : pad;
    return count;
}

/* Which integer to take for a value between two. A half goes away from zero. */
enum { CELLWIRE_NEAREST_, CELLWIRE_DOWN_, CELLWIRE_UP_ };

/* The divisor is positive. */
static inline int32_t cellwire_divide32_(int32_t above, int32_t divisor, int rounding)
{
    int32_t whole = above / divisor, rest = above % divisor;
    bool is_near = rounding == CELLWIRE_NEAREST_;
    if (rest > 0 && (is_near ? rest >= divisor - rest : rounding == CELLWIRE_UP_)) return whole + 1;
    if (rest < 0 && (is_near ? -rest >= divisor + rest : rounding == CELLWIRE_DOWN_)) return whole - 1;
    return whole;
}

static inline int64_t cellwire_divide64_(int64_t above, int64_t divisor, int rounding)
{
    int64_t whole = above / divisor, rest = above % divisor;
    bool is_near = rounding == CELLWIRE_NEAREST_;
    if (rest > 0 && (is_near ? rest >= divisor - rest : rounding == CELLWIRE_UP_)) return whole + 1;
    if (rest < 0 && (is_near ? -rest >= divisor + rest : rounding == CELLWIRE_DOWN_)) return whole - 1;
    return whole;
}

static inline int32_t cellwire_abs32_(int32_t value) { return value < 0 ? -value : value; }
static inline int64_t cellwire_abs64_(int64_t value) { return value < 0 ? -value : value; }
