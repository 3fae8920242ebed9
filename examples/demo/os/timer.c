/* One timer stands for the console's interrupts. They are dispatched in the SDK's order. */
#include "internal.h"

enum { TICKS_PER_SECOND = 40500000, SLICES_PER_FRAME = 16 };

void DecrementerExceptionHandler(u8 exception, OSContext *context);

static u32 timeSlice = TICKS_PER_SECOND / 60 / SLICES_PER_FRAME;
static u32 slices;
static u64 lastInterruptTime;
static OSThreadQueue retraceQueue;
static OSHandler frameHandler;
static void (*retraceCallback)(u32 frames);

static void start_timer(void) { __asm__ volatile("mtdec %0" : : "r"(timeSlice)); }

u64 OSGetTime(void) { return __builtin_ppc_get_timebase(); }

/* The callback may fault or use the FPU, so it gets a context of its own. */
static void __VIRetraceHandler(u8 interrupt, OSContext *interrupted) {
  OSContext own;
  OSClearContext(&own);
  OSSetCurrentContext(&own);
  if (retraceCallback) retraceCallback(slices / SLICES_PER_FRAME);
  OSWakeupThread(&retraceQueue);
  OSClearContext(&own);
  OSSetCurrentContext(interrupted);
}

void DecrementerExceptionCallback(u8 exception, OSContext *context) {
  start_timer();
  lastInterruptTime = OSGetTime();
  OSDisableScheduler();
  if (++slices % SLICES_PER_FRAME == 0) frameHandler(exception, context);
  OSEnableScheduler();
  __OSReschedule();
  OSLoadContext(context);
}

void __OSTimerInit(void) {
  frameHandler = __VIRetraceHandler;
  __OSSetExceptionHandler(EXCEPTION_DECREMENTER, DecrementerExceptionHandler);
  start_timer();
}

void OSSetTimeSlice(u32 ticks) {
  timeSlice = ticks;
  start_timer();
}

void VISetPostRetraceCallback(void (*callback)(u32 frames)) { retraceCallback = callback; }

void VIWaitForRetrace(void) { OSSleepThread(&retraceQueue); }
