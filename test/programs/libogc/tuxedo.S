/* SPRG2 is the running thread, which begins with its context. SPRG3 is the FPU's owner. */
#include "asm.h"

#define GPR 0x18
#define SPECIALS 0, 4, 8, 0xc, 0x10, 0x14

  .macro function name
  .globl \name
  .type \name, @function
\name:
  .endm

  .macro to_own_stack
  lis 1, interrupt_stack + 0x3ff0@ha
  addi 1, 1, interrupt_stack + 0x3ff0@l
  .endm

  .macro save_volatiles
  each stw, 0, 10, GPR, 4, 12
  stw 13, GPR + 52(12)
  mfsprg0 0; stw 0, GPR + 44(12)
  mfsprg1 0; stw 0, GPR + 48(12)
  save_specials 12, SPECIALS
  .endm

  function PPCExcptIrqHandler
  mfsprg2 12
  save_volatiles
  to_own_stack
  bl KIrqDispatch
  mfsprg2 12
  stmw 14, GPR + 56(12)
.Lload:
  mtsprg2 3
  mr 12, 3
  lmw 13, GPR + 52(12)
  load_specials 12, SPECIALS
  each lwz, 0, 12, GPR, 4, 12
  rfi
  .size PPCExcptIrqHandler, . - PPCExcptIrqHandler

  function PPCExcptFpuHandler
  mfsprg3 12
  each stfd, 0, 31, 0xa0, 8, 12
  mfsprg2 12
  each lfd, 0, 31, 0xa0, 8, 12
  mtsprg3 12
  lis 12, 0x8000
  lwz 11, ENTRY_PC(12); mtsrr0 11
  lwz 11, ENTRY_MSR(12); ori 11, 11, 0x2000; mtsrr1 11
  mfsprg0 11
  mfsprg1 12
  rfi
  .size PPCExcptFpuHandler, . - PPCExcptFpuHandler

  function PPCExcptDefaultHandler
  lis 12, interrupt_stack + 0x3000 - 0x98@ha
  addi 12, 12, interrupt_stack + 0x3000 - 0x98@l
  save_volatiles
  stmw 14, GPR + 56(12)
  addi 1, 12, 0x98
  stwu 1, -0xa0(1)
  mr 3, 11
  mr 4, 12
  bl __libogc_panic
  rfi
  .size PPCExcptDefaultHandler, . - PPCExcptDefaultHandler

/* Returns 0, and 1 when the thread is jumped to. Only what a call keeps is saved. */
  function save_context
  mfsprg2 12
  stw 1, GPR + 4(12)
  li 0, 1; stw 0, GPR + 12(12)
  stmw 13, GPR + 52(12)
  mflr 0; stw 0, 0(12); stw 0, 0xc(12)
  mfmsr 0; stw 0, 4(12)
  mfcr 0; stw 0, 8(12)
  li 3, 0
  blr
  .size save_context, . - save_context

  function __PPCContextJump
  b .Lload
  .size __PPCContextJump, . - __PPCContextJump

  .lcomm interrupt_stack, 0x4000, 16

  .data
  .globl __ppc_excpt_sp
__ppc_excpt_sp: .long interrupt_stack + 0x3000
