/* deep.c's loop in what a game has around it: interrupts, threads and modules. */
#include "os.h"

#define main loop_main
#include "deep.c"
#undef main

void (*gModuleTick)(void);
volatile int gMixed, gRetraces, gVisits;

static OSThread threads[3];
static u8 stacks[3][0x2000] __attribute__((aligned(8)));

static void on_retrace(u32 count) { gRetraces = count; }

static void *mix_audio(void *unused) {
  for (;; gMixed++) VIWaitForRetrace();
}

int main(void) {
  VISetPostRetraceCallback(on_retrace);
  for (int i = 0; i < 3; i++) {
    OSCreateThread(&threads[i], mix_audio, 0, stacks[i + 1], sizeof stacks[i], 8 + 8 * i, 0);
    OSResumeThread(&threads[i]);
  }
  for (int i = 0; i < MODULE_COUNT; i++) {
    char name[] = {'m', '0' + i, 0};
    LoadModule(name, MODULE_AREA + 0x1000 * i);
  }
  return loop_main();
}
