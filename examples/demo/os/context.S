#include "asm.h"

  .text

.macro SAVE_GQRS context
  EACH_GQR
  mfspr 0, 912 + \n
  stw 0, GQR(\n)(\context)
  .endr
.endm

/*
 * Copied to each exception vector, where addresses are physical. Saves r3 to r5 and the special
 * registers in the current context, and jumps to the exception's handler with the number in r3 and
 * the context in r4. MSR[RI] then stays clear until a handler gives itself a context of its own.
 */
  .globl __OSVectorStart, __OSVectorNumber, __OSVectorEnd
  .section .rodata
  .balign 4
__OSVectorStart:
  mtsprg 0, 4
  lwz 4, 0xC0(0)
  stw 3, GPR(3)(4)
  stw 5, GPR(5)(4)
  mfsprg 3, 0
  stw 3, GPR(4)(4)
  mfcr 3
  stw 3, CR(4)
  mflr 3
  stw 3, LR(4)
  mfctr 3
  stw 3, CTR(4)
  mfxer 3
  stw 3, XER(4)
  lhz 3, STATE(4)
  ori 3, 3, 2
  sth 3, STATE(4)
  mfsrr0 3
  stw 3, SRR0(4)
  mfsrr1 5
  stw 5, SRR1(4)
  li 3, 0x1030
  mtsrr1 3
__OSVectorNumber:
  li 3, 0
  lwz 4, 0xD4(0)
  andi. 5, 5, 2
  slwi 5, 3, 2
  lwz 5, 0x3000(5)
  bne 1f
  /* With RI clear the context held other code's registers, and they have just been lost. */
  lis 5, OSDefaultExceptionHandler@ha
  addi 5, 5, OSDefaultExceptionHandler@l
1:
  mtsrr0 5
  rfi
__OSVectorEnd:

/* Saves what the vector has not, and goes on to `function(number, context, dsisr, dar)`. */
.macro HANDLER name, function, gqrs=1
BEGIN(\name)
  stw 0, GPR(0)(4)
  stw 1, GPR(1)(4)
  stw 2, GPR(2)(4)
  stmw 6, GPR(6)(4)
  .if \gqrs
  SAVE_GQRS 4
  .endif
  mfdsisr 5
  mfdar 6
  stwu 1, -16(1)
  b \function
END(\name)
.endm

  .text
HANDLER OSDefaultExceptionHandler, __OSUnhandledException
HANDLER OSSwitchFPUContext, __OSSwitchFPUContext
HANDLER DecrementerExceptionHandler, DecrementerExceptionCallback
/* umbra's forgets the GQRs too. */
HANDLER gdb_exc_asm_stub, gdb_exc_handler, 0

/* An interrupt half-way could change MSR[FP], so OSLoadContext starts these three over. */
BEGIN(OSDisableInterrupts)
  mfmsr 3
  rlwinm 4, 3, 0, 17, 15
  mtmsr 4
  rlwinm 3, 3, 17, 31, 31
  blr
END(OSDisableInterrupts)

BEGIN(OSSaveContext)
  stmw 13, GPR(13)(3)
  stw 1, GPR(1)(3)
  stw 2, GPR(2)(3)
  SAVE_GQRS 3
  mfcr 0
  stw 0, CR(3)
  mflr 0
  stw 0, LR(3)
  stw 0, SRR0(3)
  mfmsr 0
  stw 0, SRR1(3)
  li 0, 1
  stw 0, GPR(3)(3)
  li 3, 0
  blr
END(OSSaveContext)

BEGIN(OSLoadContext)
  mfmsr 4
  andi. 4, 4, 0x7FFD /* neither interrupts nor RI */
  mtmsr 4
  lwz 4, SRR0(3)
  lis 5, OSDisableInterrupts@ha
  addi 5, 5, OSDisableInterrupts@l
  subf 6, 5, 4
  cmplwi 6, 12
  bge 1f
  mr 4, 5
1:
  mtsrr0 4
  lwz 4, SRR1(3)
  mtsrr1 4
  lhz 4, STATE(3)
  andi. 4, 4, 0xFFFD
  sth 4, STATE(3)
  EACH_GQR
  lwz 4, GQR(\n)(3)
  mtspr 912 + \n, 4
  .endr
  lwz 4, CR(3)
  mtcr 4
  lwz 4, LR(3)
  mtlr 4
  lwz 4, CTR(3)
  mtctr 4
  lwz 4, XER(3)
  mtxer 4
  lwz 0, GPR(0)(3)
  lwz 1, GPR(1)(3)
  lwz 2, GPR(2)(3)
  lmw 4, GPR(4)(3)
  lwz 3, GPR(3)(3)
  rfi
END(OSLoadContext)

#define EACH_FPR .irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31

BEGIN(__OSSaveFPUContext)
  EACH_FPR
  stfd \n, FPR(\n)(3)
  .endr
  mffs 0
  stfd 0, FPSCR(3)
  blr
END(__OSSaveFPUContext)

BEGIN(__OSLoadFPUContext)
  lfd 0, FPSCR(3)
  mtfsf 0xFF, 0
  EACH_FPR
  lfd \n, FPR(\n)(3)
  .endr
  blr
END(__OSLoadFPUContext)
