#include "internal.h"

extern const u32 __OSVectorStart[], __OSVectorNumber[], __OSVectorEnd[];
void __OSSaveFPUContext(OSContext *context);
void __OSLoadFPUContext(OSContext *context);
void OSDefaultExceptionHandler(u8 exception, OSContext *context);
void OSSwitchFPUContext(u8 exception, OSContext *context);

static u32 read_msr(void) {
  u32 msr;
  __asm__ volatile("mfmsr %0" : "=r"(msr));
  return msr;
}

static void write_msr(u32 msr) { __asm__ volatile("mtmsr %0; isync" : : "r"(msr) : "memory"); }

void OSRestoreInterrupts(int wereEnabled) {
  if (wereEnabled) write_msr(read_msr() | MSR_INTERRUPTS);
}

OSHandler __OSSetExceptionHandler(u8 exception, OSHandler handler) {
  OSHandler old = LOW_MEMORY(OSHandler, 0x3000 + 4 * exception);
  LOW_MEMORY(OSHandler, 0x3000 + 4 * exception) = handler;
  return old;
}

/* Exceptions 1 to 8, from the machine check at 0x200 to the decrementer at 0x900, and the trace. */
void __OSExceptionInit(void) {
  u32 size = (__OSVectorEnd - __OSVectorStart) * sizeof(u32);
  for (u32 number = 1; number <= EXCEPTION_TRACE; number += number == 8 ? 2 : 1) {
    u32 *vector = (u32 *)(number == EXCEPTION_TRACE ? 0x80000D00 : 0x80000100 + number * 0x100);
    memcpy(vector, __OSVectorStart, size);
    vector[__OSVectorNumber - __OSVectorStart] |= number;
    DCFlushRange(vector, size);
    ICInvalidateRange(vector, size);
    __OSSetExceptionHandler(number, OSDefaultExceptionHandler);
  }
  __OSSetExceptionHandler(EXCEPTION_FPU, OSSwitchFPUContext);
}

void OSClearContext(OSContext *context) {
  context->state = 0;
  if (context == FPU_CONTEXT) FPU_CONTEXT = 0;
}

void OSSetCurrentContext(OSContext *context) {
  CURRENT_CONTEXT = context;
  CURRENT_CONTEXT_PHYSICAL = (u32)context & 0x3FFFFFFF;
  u32 fpu = context == FPU_CONTEXT ? MSR_FPU : 0;
  context->srr1 = (context->srr1 & ~MSR_FPU) | fpu;
  write_msr((read_msr() & ~MSR_FPU) | fpu | MSR_RECOVERABLE);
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
  context->srr1 |= MSR_FPU;
  OSLoadContext(context);
}

void __OSUnhandledException(u8 exception, OSContext *context, u32 dsisr, u32 dar) {
  if (!(context->srr1 & MSR_RECOVERABLE)) OSReport("Non-recoverable Exception %d\n", exception);
  OSReport("Unhandled exception %d at %08x (DSISR %08x, DAR %08x)\n", exception, context->srr0,
           dsisr, dar);
  PPCHalt();
}

void PPCHalt(void) {
  OSDisableInterrupts();
  for (;;) {
  }
}
