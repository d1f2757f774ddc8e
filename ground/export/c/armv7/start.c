/* The program's entry. The C library's own is in Thumb-2, so the processor is checked before it. */
__attribute__((naked, target("arm"))) void checked_start(void) {
    __asm__("bl sailgnc_require_armv7\n b _start");
}
