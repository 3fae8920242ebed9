ENTRY(_start)

SECTIONS
{
  . = 0x80003100;
  .text : { *(.text.start) *(.init) *(.text .text.*) }
  .ctors ALIGN(32) : { _ctors = .; KEEP(*(.init_array .ctors)) LONG(0) }
  .rodata ALIGN(32) : { *(.rodata .rodata.* .sdata2) }
  .data ALIGN(32) : { *(.data .data.* .got2 .got) }
  .sdata : { *(.sdata .sdata.*) }
  .sbss : { *(.sbss .sbss.*) }
  .bss ALIGN(32) : { *(.bss .bss.* COMMON) }

  _stack_end = ALIGN(32);
  _stack_addr = _stack_end + 0x20000;

  /* Last, so that its size moves nothing that the modules in it refer to. */
  .modules _stack_addr : { *(.modules) }
  ASSERT(. <= 0x80800000, "The program runs into the module area.")

  /DISCARD/ : { *(.eh_frame .fini_array .dtors .note.*) }
}
