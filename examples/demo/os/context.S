#include "asm.h"

  .text

/*
 * Copied to each exception vector, where addresses are physical. Saves the registers in the
 * current context and calls __OSException(number, context, dsisr, dar) with translation on.
 */
  .globl __OSVectorStart, __OSVectorNumber, __OSVectorEnd
  .section .rodata
  .balign 4
__OSVectorStart:
  mtsprg 0, 4
  lwz 4, 0xC0(0)
  stmw 0, GPR(0)(4)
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
  mfsrr0 3
  stw 3, SRR0(4)
  mfsrr1 3
  stw 3, SRR1(4)
  lhz 3, STATE(4)
  ori 3, 3, 2
  sth 3, STATE(4)
  li 3, 0x1030
  mtsrr1 3
  lis 3, __OSException@ha
  addi 3, 3, __OSException@l
  mtsrr0 3
__OSVectorNumber:
  li 3, 0
  lwz 4, 0xD4(0)
  mfdsisr 5
  mfdar 6
  rfi
__OSVectorEnd:

  .text
BEGIN(__OSException)
  stwu 1, -16(1)
  cmpwi 3, 7
  beq __OSSwitchFPUContext
  cmpwi 3, 8
  beq DecrementerExceptionCallback
  b __OSUnhandledException
END(__OSException)

BEGIN(OSSaveContext)
  stmw 13, GPR(13)(3)
  stw 1, GPR(1)(3)
  stw 2, GPR(2)(3)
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
  lhz 4, STATE(3)
  andi. 4, 4, 0xFFFD
  sth 4, STATE(3)
  lwz 4, CR(3)
  mtcr 4
  lwz 4, LR(3)
  mtlr 4
  lwz 4, CTR(3)
  mtctr 4
  lwz 4, XER(3)
  mtxer 4
  lwz 4, SRR0(3)
  mtsrr0 4
  lwz 4, SRR1(3)
  mtsrr1 4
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
