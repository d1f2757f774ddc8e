/* From reset to main on a Cortex-M. No interrupt is ever taken, so none needs any stack. */
#include <stdint.h>
#include <string.h>

extern uint8_t data_start[], data_end[], data_in_flash[], bss_start[], bss_end[], stack_top[];
int main(void);

#define CPACR (*(volatile uint32_t *)0xE000ED88)
#define AIRCR (*(volatile uint32_t *)0xE000ED0C)

/* Only the example returns from main. Semihosting then ends the emulator with its status. */
static void leave(int status) {
    uint32_t reason[2] = {0x20026, status};
    register uint32_t call __asm__("r0") = 0x20;
    register uint32_t *argument __asm__("r1") = reason;
    __asm__ volatile("bkpt 0xAB" : "+r"(call) : "r"(argument) : "memory");
}

void reset(void) {
    __asm__ volatile("cpsid i");
    CPACR |= 0xF << 20; /* the floating-point unit, before any function saves its registers */
    __asm__ volatile("dsb\n isb" ::: "memory");
    memcpy(data_start, data_in_flash, data_end - data_start);
    memset(bss_start, 0, bss_end - bss_start);
    leave(main());
}

/* The host sees the restart, and sends the memory again. */
static void fault(void) {
    for (;;) AIRCR = 0x05FA0004;
}

__attribute__((section(".vectors"), used)) static const struct {
    void *stack;
    void (*handlers[3])(void);
} vectors = {stack_top, {reset, fault, fault}};
