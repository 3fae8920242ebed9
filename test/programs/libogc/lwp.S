/* As in libogc, these are bare labels: no sizes, no frame rules, and more labels inside. */
#include "asm.h"

#define FRAME 0x2d8
#define GPR 0x14
#define SPECIALS 0x0c, 0x10, 0xb4, 0xb8, 0xbc, 0xc0

  .macro push_context
  stwu 1, -FRAME(1)
  each stw, 0, 0, GPR, 4, 1
  each stw, 2, 15, GPR, 4, 1
  addi 0, 1, FRAME; stw 0, GPR + 4(1)
  mfsprg0 0; stw 0, GPR + 44(1)
  mfsprg1 0; stw 0, GPR + 48(1)
  save_specials 1, SPECIALS
  .endm

  .macro pop_registers
  each lwz, 0, 0, GPR, 4, 1
  each lwz, 2, 15, GPR, 4, 1
  addi 1, 1, FRAME
  rfi
  .endm

  .globl dec_exceptionhandler, fpu_exceptionhandler, default_exceptionhandler
dec_exceptionhandler:
  push_context
  mr 14, 1
  lis 1, interrupt_stack + 0x3ff0@ha
  addi 1, 1, interrupt_stack + 0x3ff0@l
nested:
  bl c_decrementer_handler
  mr 1, 14
switch:
  bl __thread_dispatch
easy_exit:
  load_specials 1, SPECIALS
  pop_registers

fpu_exceptionhandler:
  push_context
  bl __thread_dispatch_fp
  load_specials 1, SPECIALS
  mfsrr1 0; ori 0, 0, 0x2000; mtsrr1 0
  pop_registers

default_exceptionhandler:
  push_context
  stmw 16, GPR + 64(1)
  subi 11, 11, 1; stw 11, 8(1)
  mfdar 0; stw 0, 0xc8(1)
  addi 3, 1, 8
  bl c_default_exceptionhandler
  rfi

  .globl _cpu_context_switch, save_floats, load_floats
_cpu_context_switch:
  stw 1, 0x10(3); lwz 1, 0x10(4)
  stmw 13, 0x40(3); lmw 13, 0x40(4)
  mfcr 0; stw 0, 0xac(3); lwz 0, 0xac(4); mtcr 0
  mflr 0; stw 0, 0xb0(3); lwz 0, 0xb0(4); mtlr 0
  mfmsr 0; stw 0, 0xbc(3); lwz 0, 0xbc(4); rlwinm 0, 0, 0, 19, 17; mtmsr 0
  blr

save_floats:
  each stfd, 0, 31, 0xc8, 8, 3
  blr

load_floats:
  each lfd, 0, 31, 0xc8, 8, 3
  blr

  .lcomm interrupt_stack, 0x4000, 16
