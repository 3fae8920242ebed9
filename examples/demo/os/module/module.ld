/* A partial link: every section starts at 0, and the relocations stay. */
SECTIONS
{
  .text 0 : { *(.text .text.*) }
  .ctors 0 : ALIGN(4) { _ctors = .; KEEP(*(.init_array .ctors)) LONG(0) }
  .rodata 0 : { *(.rodata .rodata.* .sdata2) }
  .data 0 : { *(.data .data.* .sdata .got2) }
  .bss 0 : { *(.bss .bss.* .sbss COMMON) }

  /DISCARD/ : { *(.eh_frame .fini_array .dtors .note.*) }
}
