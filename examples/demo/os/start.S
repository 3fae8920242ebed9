#include "asm.h"

  .section .text.start, "ax"
BEGIN(_start)
  lis 1, _stack_addr@ha
  addi 1, 1, _stack_addr@l
  li 0, -1 /* ends the chain of frames */
  stwu 0, -16(1)
  stw 0, 4(1)
#ifdef WII
  /* Dolphin boots a program as a Wii's when it writes HID4 anywhere. */
  b 1f
  mtspr 1011, 3
1:
#endif
  bl OSInit
  bl umbra_gdb_poll
  lis 3, _ctors@ha
  addi 3, 3, _ctors@l
  bl RunConstructors
  bl main
2:
  bl VIWaitForRetrace
  bl umbra_gdb_poll
  b 2b
END(_start)
