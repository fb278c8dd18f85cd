/* The node ids that a decoder listens for, once the program has chosen others than the usual ones. */
typedef struct {
    bool is_chosen;
    uint8_t bits[32];
} cellwire_nodes_;

static inline bool cellwire_has_node_(const cellwire_nodes_ *nodes, uint32_t node)
{
    return node <= 0xFF && (nodes->bits[node / 8] >> (node % 8) & 1) != 0;
}

/*
 * Takes these node ids, unless two messages would then share a CAN id. `ids` holds the bases, and then the
 * protocol's fixed ids. Those of 29 bits have the mark CELLWIRE_EXTENDED_.
 */
static inline cellwire_result_t cellwire_choose_nodes_(cellwire_nodes_ *nodes, const uint8_t *wanted, size_t count,
                                                       const uint32_t *ids, size_t base_count, size_t id_count)
{
    cellwire_nodes_ chosen;
    size_t at, base, other;
    cellwire_clear_(&chosen, sizeof chosen);
    chosen.is_chosen = true;
    for (at = 0; at < count; at++) {
        cellwire_put_bits_(&chosen.bits[wanted[at] / 8], (uint8_t)(1 << wanted[at] % 8), 0xFF);
    }
    for (base = 0; base < base_count; base++) {
        for (at = 0; at < count; at++) {
            uint32_t id = ids[base] + wanted[at];
            if (!cellwire_is_id_(id & ~CELLWIRE_EXTENDED_, id >= CELLWIRE_EXTENDED_)) return CELLWIRE_E_ROUTE;
            for (other = 0; other < id_count; other++) {
                bool is_taken = other < base_count ? cellwire_has_node_(&chosen, id - ids[other]) : id == ids[other];
                if (is_taken && other != base) return CELLWIRE_E_ROUTE;
            }
        }
    }
    *nodes = chosen;
    return CELLWIRE_OK;
}
