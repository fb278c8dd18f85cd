/*
 * Runs an AVR build of driver.c on simavr's ATmega2560, with its standard input and output behind three registers.
 * The chip gets 64 KiB of RAM, because the driver keeps every name of a protocol there.
 */
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { GPIOR0 = 0x3E, GPIOR1 = 0x4A, GPIOR2 = 0x4B };

static FILE *output;
static int next;

static void put(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context) { fputc(value, output); }

/* The driver asks whether there is another byte, and then reads it. The end of the input ends the run. */
static uint8_t get(avr_t *avr, avr_io_addr_t address, void *context)
{
    if (address == GPIOR2) return (uint8_t)next;
    if ((next = getchar()) == EOF) exit(0);
    return 1;
}

int main(int count, char **arguments)
{
    static elf_firmware_t firmware;
    avr_t *avr;
    /* simavr prints notes of its own. */
    output = fdopen(dup(STDOUT_FILENO), "w");
    dup2(STDERR_FILENO, STDOUT_FILENO);
    if (count != 2 || elf_read_firmware(arguments[1], &firmware) != 0) return 2;
    avr = avr_make_mcu_by_name("atmega2560");
    avr->ramend = 0xFFFF;
    avr_init(avr);
    avr_load_firmware(avr, &firmware);
    avr_register_io_write(avr, GPIOR0, put, NULL);
    avr_register_io_read(avr, GPIOR1, get, NULL);
    avr_register_io_read(avr, GPIOR2, get, NULL);
    /* The driver's own exit is a jump to itself. */
    for (avr_flashaddr_t before = 1; avr->pc != before;) {
        before = avr->pc;
        if (avr_run(avr) != cpu_Running) break;
    }
    return 1;
}
