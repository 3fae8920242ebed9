#include "internal.h"

extern const u32 __OSVectorStart[], __OSVectorNumber[], __OSVectorEnd[];
void __OSSaveFPUContext(OSContext *context);
void __OSLoadFPUContext(OSContext *context);

static u32 read_msr(void) {
  u32 msr;
  __asm__ volatile("mfmsr %0" : "=r"(msr));
  return msr;
}

static void write_msr(u32 msr) { __asm__ volatile("mtmsr %0; isync" : : "r"(msr) : "memory"); }

int OSDisableInterrupts(void) {
  u32 msr;
  __asm__ volatile("mfmsr %0; rlwinm 0, %0, 0, 17, 15; mtmsr 0" : "=b"(msr) : : "r0", "memory");
  return (msr & MSR_INTERRUPTS) != 0;
}

void OSRestoreInterrupts(int wereEnabled) {
  if (wereEnabled) write_msr(read_msr() | MSR_INTERRUPTS);
}

/* Exceptions 1 to 8, from the machine check at 0x200 to the decrementer at 0x900. */
void __OSExceptionInit(void) {
  u32 size = (__OSVectorEnd - __OSVectorStart) * sizeof(u32);
  for (u32 number = 1; number <= 8; number++) {
    u32 *vector = (u32 *)(0x80000100 + number * 0x100);
    memcpy(vector, __OSVectorStart, size);
    vector[__OSVectorNumber - __OSVectorStart] |= number;
    DCFlushRange(vector, size);
    ICInvalidateRange(vector, size);
  }
}

void OSSetCurrentContext(OSContext *context) {
  CURRENT_CONTEXT = context;
  CURRENT_CONTEXT_PHYSICAL = (u32)context & 0x3FFFFFFF;
  if (context == FPU_CONTEXT) context->srr1 |= MSR_FPU;
  else context->srr1 &= ~MSR_FPU;
}

/* The FPU is on only for the context whose values it holds. Any other faults, and takes it over. */
void __OSSwitchFPUContext(u8 exception, OSContext *context) {
  write_msr(read_msr() | MSR_FPU);
  OSContext *owner = FPU_CONTEXT;
  if (owner) {
    __OSSaveFPUContext(owner);
    owner->state |= CONTEXT_FPU_SAVED;
  }
  if (context->state & CONTEXT_FPU_SAVED) __OSLoadFPUContext(context);
  FPU_CONTEXT = context;
  OSSetCurrentContext(context);
  OSLoadContext(context);
}

void __OSUnhandledException(u8 exception, OSContext *context, u32 dsisr, u32 dar) {
  OSReport("Unhandled exception %d at %08x (DSISR %08x, DAR %08x)\n", exception, context->srr0,
           dsisr, dar);
  PPCHalt();
}

void PPCHalt(void) {
  OSDisableInterrupts();
  for (;;) {
  }
}
