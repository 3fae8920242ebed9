#include "internal.h"

enum { TICKS_PER_SECOND = 40500000, SLICES_PER_FRAME = 16 };

static u32 timeSlice = TICKS_PER_SECOND / 60 / SLICES_PER_FRAME;
static u32 slices;
static OSThreadQueue retraceQueue;

void __OSStartTimer(void) { __asm__ volatile("mtdec %0" : : "r"(timeSlice)); }

void OSSetTimeSlice(u32 ticks) {
  timeSlice = ticks;
  __OSStartTimer();
}

void VIWaitForRetrace(void) { OSSleepThread(&retraceQueue); }

void DecrementerExceptionCallback(u8 exception, OSContext *context) {
  __OSStartTimer();
  if (++slices % SLICES_PER_FRAME == 0) __OSReadyThreads(&retraceQueue);
  if (CURRENT_THREAD) __OSReschedule();
  OSLoadContext(context);
}
