// Registers that Dolphin's JIT throws away, because they are overwritten before they are read.
#include "runtime.h"

int dead_registers(void);

asm(".text\n"
    ".globl dead_registers\n"
    ".type dead_registers, @function\n"
    "dead_registers:\n"
    "  .cfi_startproc\n"
    "  stwu 1,-16(1)\n"
    "  .cfi_def_cfa_offset 16\n"
    "  mflr 0\n"
    "  .cfi_register 65,0\n"
    "  stw 0,20(1)\n"
    "  li 5,1\n"
    "  addi 6,5,1\n"
    "  li 7,70\n"
    "  li 5,3\n"
    "  .cfi_offset 65,4\n"
    "  li 0,0\n"
    "  addi 8,7,1\n"
    "  li 7,0\n"
    "  li 9,90\n"
    "  bl set_r3\n"
    "  li 3,0\n"
    "  li 9,0\n"
    "  lwz 0,20(1)\n"
    "  mtlr 0\n"
    "  li 0,0\n"
    "  addi 1,1,16\n"
    "  .cfi_def_cfa_offset 0\n"
    "  blr\n"
    "  .cfi_endproc\n"
    ".size dead_registers, .-dead_registers\n"
    ".type set_r3, @function\n"
    "set_r3:\n"
    "  li 3,33\n"
    "  blr\n"
    ".size set_r3, .-set_r3\n");

int main(void) {
  for (;;) {
    dead_registers();
    umbra_gdb_poll();
  }
}
