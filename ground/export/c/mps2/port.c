/* The link on Arm's MPS2 board: UART 0, and timer 0 for the clock. */
#include "sailgnc_link.h"

#if __ARM_ARCH >= 8 /* AN505, at its secure addresses */
enum { UART = 0x50200000, TIMER = 0x50000000, UART_IRQ = 32, HERTZ = 20000000 };
#else
enum { UART = 0x40004000, TIMER = 0x40000000, UART_IRQ = 0, HERTZ = 25000000 };
#endif

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define UART_DATA REGISTER(UART)
#define UART_STATE REGISTER(UART + 0x4)
#define UART_CONTROL REGISTER(UART + 0x8)
#define UART_INTERRUPTS REGISTER(UART + 0xC)
#define UART_DIVIDER REGISTER(UART + 0x10)
#define TIMER_CONTROL REGISTER(TIMER)
#define TIMER_VALUE REGISTER(TIMER + 0x4)
#define TIMER_RELOAD REGISTER(TIMER + 0x8)
#define SYSTICK_CONTROL REGISTER(0xE000E010)
#define SYSTICK_RELOAD REGISTER(0xE000E014)
#define NVIC_ENABLE REGISTER(0xE000E100 + UART_IRQ / 32 * 4)
#define NVIC_UNPEND REGISTER(0xE000E280 + UART_IRQ / 32 * 4)
#define ICSR REGISTER(0xE000ED04)

enum { BAUD = 115200, TX_FULL = 1, RX_FULL = 2, UART_BIT = 1 << UART_IRQ % 32, UNPEND_SYSTICK = 1 << 25 };

extern uint8_t stack_floor[], stack_top[];
static struct sailgnc_link link;

/* Interrupts stay masked. One that is pending still ends the wait: a byte, or a tick each 50 ms. */
int sailgnc_port_read(void) {
    if (!(UART_STATE & RX_FULL)) {
        UART_INTERRUPTS = RX_FULL;
        NVIC_UNPEND = UART_BIT;
        ICSR = UNPEND_SYSTICK;
        if (!(UART_STATE & RX_FULL)) __asm__ volatile("wfi");
        if (!(UART_STATE & RX_FULL)) return -1;
    }
    return UART_DATA & 0xFF;
}

void sailgnc_port_write(uint8_t byte) {
    while (UART_STATE & TX_FULL) {}
    UART_DATA = byte;
}

/* The timer counts down, and wraps in about 3 minutes. In flight this is called far more often. */
uint64_t sailgnc_port_nanoseconds(void) {
    static uint64_t ticks;
    ticks += (uint32_t)(~TIMER_VALUE - (uint32_t)ticks);
    return ticks * (1000000000 / HERTZ);
}

int main(void) {
    uint8_t *here;
    __asm__ volatile("mov %0, sp" : "=r"(here));
    for (volatile uint8_t *byte = stack_floor; byte < here; byte++) *byte = SAILGNC_STACK_PAINT;

    UART_DIVIDER = HERTZ / BAUD;
    UART_CONTROL = 0xB; /* transmit, receive, and interrupt on receiving */
    NVIC_ENABLE = UART_BIT;
    TIMER_RELOAD = TIMER_VALUE = 0xFFFFFFFF;
    TIMER_CONTROL = 1;
    SYSTICK_RELOAD = HERTZ / 20;
    SYSTICK_CONTROL = 7;

    sailgnc_link_init(&link, sailgnc_table, sailgnc_table_bytes);
    link.stack = stack_floor;
    link.stack_bytes = stack_top - stack_floor;
    for (;;) sailgnc_link_poll(&link);
}
