/*
 * avr-gcc 5 indexes a jump table by the low 16 bits of a value. This prints the messages that four PGNs with the
 * same low 16 bits decode as, on avr_host.c. Only the second is in dense.toml.
 */
#include <avr/io.h>

#include "dense.h"

int main(void)
{
    static dense_decoder_t decoder;
    static const uint8_t data[8];
    dense_message_t message;
    for (uint32_t page = 0; page < 4; page++) {
        bool is_known = dense_push(&decoder, page << 24 | 0xFF4401, true, data, 8, &message) == CELLWIRE_OK;
        for (const char *at = is_known ? dense_kind_name(message.kind) : "-"; *at; at++) GPIOR0 = (uint8_t)*at;
    }
    return 0;
}
