/* Stands in for ESP-IDF's TWAI driver, so that the manual's task can be compiled. */
#include <stdint.h>

#define ESP_OK 0
#define pdMS_TO_TICKS(ms) (ms)

typedef struct {
    unsigned extd : 1, rtr : 1;
    uint32_t identifier;
    uint8_t data_length_code;
    uint8_t data[8];
} twai_message_t;

int twai_receive(twai_message_t *message, uint32_t ticks);
