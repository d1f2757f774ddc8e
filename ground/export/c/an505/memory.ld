/* Arm's MPS2 board with a Cortex-M33, as QEMU emulates it, at its secure addresses. */
MEMORY {
    FLASH (rx) : ORIGIN = 0x10000000, LENGTH = 4M
    RAM (rw) : ORIGIN = 0x38000000, LENGTH = 4M - 64K
}
ENTRY(reset)
stack_floor = ORIGIN(RAM) + LENGTH(RAM);
stack_top = stack_floor + 64K;

SECTIONS {
    .text : { KEEP(*(.vectors)) *(.text*) } > FLASH
    .rodata : { *(.rodata*) } > FLASH
    .data : ALIGN(8) { data_start = .; *(.data*) data_end = .; } > RAM AT > FLASH
    .bss (NOLOAD) : ALIGN(8) { bss_start = .; *(.bss*) *(COMMON) bss_end = .; } > RAM
    data_in_flash = LOADADDR(.data);
    /DISCARD/ : { *(.ARM.exidx*) *(.ARM.extab*) }
}
