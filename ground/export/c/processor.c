/* Whether this processor can run the library. Nothing here uses an instruction that it may lack. */
#include "generated.h"

#if defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M'

#define MVFR0 (*(const volatile uint32_t *)0xE000EF40)
#define MVFR2 (*(const volatile uint32_t *)0xE000EF48)
#define EXPORTED "this core was exported for " SAILGNC_BOARD ", and the processor "

const char *sailgnc_processor_fault(void) {
    uint32_t control, exception;
    __asm__ volatile("mrs %0, control\n mrs %1, ipsr" : "=r"(control), "=r"(exception));
    if (control & 1 && !exception) return NULL; /* an unprivileged task may not read the registers */
    if (!(MVFR0 & 0xF0)) return EXPORTED "has no floating-point unit";
    if (__ARM_FP & 8 && !(MVFR0 & 0xF00))
        return EXPORTED "has only single precision. Export for cortex-m7-sp, cortex-m33 or cortex-m4";
#ifdef SAILGNC_NEEDS_FPV5
    if (!(MVFR2 & 0xF0)) return EXPORTED "has an older floating-point unit. Export for cortex-m4";
#endif
    return NULL;
}

#else

const char *sailgnc_processor_fault(void) { return NULL; }

#if defined(__arm__) && defined(__linux__) && __ARM_ARCH >= 7
/* An older processor dies on the first Thumb-2 instruction, so this is Arm code that calls nothing.
 * It runs before `main`, and ends the program if uname gives a machine from armv0 to armv6. */
__asm__(
    ".pushsection .text.sailgnc_require_armv7, \"ax\", %progbits\n"
    ".arm\n"
    ".balign 4\n"
    ".global sailgnc_require_armv7\n"
    ".type sailgnc_require_armv7, %function\n"
    "sailgnc_require_armv7:\n"
    "    push {r0, r7}\n"
    "    sub sp, sp, #392\n" /* struct utsname: six names of 65 bytes */
    "    mov r0, sp\n"
    "    mov r7, #122\n" /* uname */
    "    svc #0\n"
    "    ldrb r1, [sp, #263]\n"
    "    ldrb r2, [sp, #264]\n"
    "    add sp, sp, #392\n"
    "    cmp r0, #0\n"
    "    cmpeq r1, #'v'\n"
    "    pop {r0, r7}\n"
    "    bxne lr\n"
    "    cmp r2, #'7'\n"
    "    bxhs lr\n"
    "    mov r0, #2\n"
    "    adr r1, 1f\n"
    "    mov r2, #(2f - 1f)\n"
    "    mov r7, #4\n" /* write */
    "    svc #0\n"
    "    mov r0, #2\n"
    "    mov r7, #248\n" /* exit_group */
    "    svc #0\n"
    "1:  .ascii \"sailgnc-board: this program was exported for " SAILGNC_BOARD ", which needs ARMv7, and the\"\n"
    "    .ascii \" processor is older. For a Pi Zero or Pi 1, export for pi-zero.\\n\"\n"
    "2:  .balign 4\n"
    ".section .init_array.00101, \"aw\", %init_array\n"
    ".balign 4\n"
    ".word sailgnc_require_armv7\n"
    ".popsection\n"
#ifdef __thumb__
    ".thumb\n"
#endif
);
#endif
#endif
