/* Stands in for the library arduino-CAN, so that the manual's sketch can be compiled. */
#include <Arduino.h>

extern struct CanController {
    int begin(long rate);
    int parsePacket();
    long packetId();
    bool packetExtended();
    bool packetRtr();
    int available();
    int read();
} CAN;
