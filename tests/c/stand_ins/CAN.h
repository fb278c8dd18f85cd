/* Stands in for the Arduino core and the library arduino-CAN, so that the manual's sketch can be compiled. */
#include <stdint.h>

/* Macros of the Arduino core that a name in a header could run into. */
#define abs(x) ((x) > 0 ? (x) : -(x))
#define bit(b) (1UL << (b))
#define max(a, b) ((a) > (b) ? (a) : (b))
#define min(a, b) ((a) < (b) ? (a) : (b))
#define round(x) ((long)((x) + 0.5))

uint32_t millis();

extern struct CanController {
    int begin(long rate);
    int parsePacket();
    long packetId();
    bool packetExtended();
    bool packetRtr();
    int available();
    int read();
} CAN;
