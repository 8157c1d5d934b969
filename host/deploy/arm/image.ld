/* DDR from the bottom: 2 MiB that are not mapped, the stack, the image, and linear memory at MEMORY_BASE. */
ENTRY(start)

stack_bottom = 0x200000;
stack_top = 0x400000;

PHDRS {
  image PT_LOAD;
}

SECTIONS {
  . = stack_top;
  .text : { KEEP(*(.text.start)) *(.text .text.*) } :image
  .rodata : { *(.rodata .rodata.*) }
  .data : { *(.data .data.* .got .got.*) . = ALIGN(16); }
  .bss (NOLOAD) : {
    bss_start = .;
    *(.bss .bss.* COMMON)
    . = ALIGN(16);
    bss_end = .;
  }
  /DISCARD/ : { *(.eh_frame .ARM.exidx* .note.* .comment) }
}

ASSERT(bss_end <= MEMORY_BASE, "The image reaches into linear memory.")
