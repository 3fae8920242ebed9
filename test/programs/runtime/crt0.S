/* Start-up for test programs with no OS: interrupts stay off and the FPU is always on. */

  .section .text.start, "ax"
  .globl _start
  .type _start, @function
_start:
  lis 1, __stack_top@ha
  addi 1, 1, __stack_top@l
  li 0, 0
  stwu 0, -16(1)
  lis 13, _SDA_BASE_@ha
  addi 13, 13, _SDA_BASE_@l
#ifdef WII
  /* Dolphin boots a program as a Wii's when it writes HID4 anywhere. */
  b 1f
  mtspr 1011, 3
1:
#endif
  /* A Wii can only be halted at a poll, so offer one before any code of the program's. */
  bl umbra_gdb_poll
  bl __run_constructors
  bl main
  b __idle
  .size _start, . - _start

  .text
  .globl __idle
  .type __idle, @function
__idle:
  bl umbra_gdb_poll
  b __idle
  .size __idle, . - __idle

/* On the Wii model this leads into the stub, which resident.c has put in place. */
  .globl umbra_gdb_poll
  .type umbra_gdb_poll, @function
umbra_gdb_poll:
  lis 12, 0x8000
  lwz 12, 0x2FFC(12)
  cmpwi 12, 0
  beqlr
  mtctr 12
  bctr
  .size umbra_gdb_poll, . - umbra_gdb_poll
