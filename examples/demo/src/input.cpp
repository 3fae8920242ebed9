#include "input.h"

#include "os.h"

static OSThread sThread;
static u8 sStack[0x2000] __attribute__((aligned(16)));
static OSThreadQueue sWaiting;
u32 gRetraces;
u32 gPadReads;

static void onRetrace(u32 frames) {
  gRetraces++; // @retrace
  OSWakeupThread(&sWaiting);
} // @retrace-end

static void *readPad(void *) {
  for (;;) {
    OSSleepThread(&sWaiting);
    gPadReads++; // @pad
  }
  return nullptr;
}

void startInput() {
  OSCreateThread(&sThread, readPad, nullptr, sStack + sizeof sStack, sizeof sStack, 8, 0);
  OSResumeThread(&sThread);
  VISetPostRetraceCallback(onRetrace);
}
