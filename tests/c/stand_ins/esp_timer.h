/* Stands in for ESP-IDF's timer, so that the manual's task can be compiled. */
#include <stdint.h>

int64_t esp_timer_get_time(void);
