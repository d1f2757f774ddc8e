/* The link on Arm's MPS2 board: UART 0, and timer 0 for the clock. */
#include "sailgnc_link.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define UART_DATA REGISTER(0x40004000)
#define UART_STATE REGISTER(0x40004004)
#define UART_CONTROL REGISTER(0x40004008)
#define UART_INTERRUPTS REGISTER(0x4000400C)
#define UART_DIVIDER REGISTER(0x40004010)
#define TIMER_CONTROL REGISTER(0x40000000)
#define TIMER_VALUE REGISTER(0x40000004)
#define TIMER_RELOAD REGISTER(0x40000008)
#define SYSTICK_CONTROL REGISTER(0xE000E010)
#define SYSTICK_RELOAD REGISTER(0xE000E014)
#define NVIC_ENABLE REGISTER(0xE000E100)
#define NVIC_UNPEND REGISTER(0xE000E280)
#define ICSR REGISTER(0xE000ED04)

enum { HERTZ = 25000000, BAUD = 115200, TX_FULL = 1, RX_FULL = 2, UART_IRQ = 1, UNPEND_SYSTICK = 1 << 25 };

extern uint8_t stack_floor[], stack_top[];
static struct sailgnc_link link;

/* Interrupts stay masked. One that is pending still ends the wait: a byte, or a tick each 50 ms. */
int sailgnc_port_read(void) {
    if (!(UART_STATE & RX_FULL)) {
        UART_INTERRUPTS = RX_FULL;
        NVIC_UNPEND = UART_IRQ;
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

/* The timer counts down, and wraps in 171 s. In flight this is called far more often. */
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
    NVIC_ENABLE = UART_IRQ;
    TIMER_RELOAD = TIMER_VALUE = 0xFFFFFFFF;
    TIMER_CONTROL = 1;
    SYSTICK_RELOAD = HERTZ / 20;
    SYSTICK_CONTROL = 7;

    sailgnc_link_init(&link, sailgnc_table, sailgnc_table_bytes);
    link.stack = stack_floor;
    link.stack_bytes = stack_top - stack_floor;
    for (;;) sailgnc_link_poll(&link);
}
