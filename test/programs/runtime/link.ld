ENTRY(_start)

SECTIONS
{
  . = 0x80003100;
  .text : { *(.text.start) *(.init) *(.text .text.*) }
  .rodata ALIGN(32) : { *(.rodata .rodata.* .sdata2 .sdata2.*) }
  /* Without these rules gdb cannot step through `_restgpr_30_x` and its kin, which -Os uses. */
  .eh_frame : { *libgcc.a:crt*.o(.eh_frame) }
  .ctors ALIGN(32) : {
    __constructors_start = .;
    KEEP(*(.init_array .init_array.* .ctors .ctors.*))
    __constructors_end = .;
  }
  .data ALIGN(32) : { *(.data .data.* .got2 .got) }
  .sdata ALIGN(32) : { _SDA_BASE_ = . + 0x8000; *(.sdata .sdata.*) }
  .sbss : { *(.sbss .sbss.*) }
  .bss ALIGN(32) : { *(.bss .bss.* COMMON) }
  __stack_top = ALIGN(32) + 0x40000;

  /DISCARD/ : { *(.eh_frame .fini_array .dtors .note.*) }
}
