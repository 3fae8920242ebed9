/* State that a trap on a console can destroy, and a check of it in every frame. */
#include "os.h"

/* The first cache line of the thread holds its r1. */
struct { volatile int neighbour; OSThread thread; } __attribute__((aligned(32))) packed;
static u8 stack[0x2000];
volatile int frames;
volatile int wants_crash;

static void check(u32 scale) {
  u32 kept;
  register double half = frames * 0.5;
  __asm__ volatile("mtspr 919, %0" : : "r"(scale));
  frames++; // @between
  __asm__ volatile("mfspr %0, 919" : "=r"(kept));
  if (kept != scale || half * 2 != frames - 1) OSReport("Lost a register\n"); // @checked
  if (wants_crash) __asm__ volatile(".long 0"); // @illegal
}

static void *work(void *unused) {
  for (;;) {
    check(0x00070007 + (frames << 8 & 0x3f00));
    umbra_gdb_poll();
    int enabled = OSDisableInterrupts();
    OSRestoreInterrupts(enabled); // @masked
    VIWaitForRetrace();
    if (frames % 16 == 0) OSReport("Neighbour %d\n", packed.neighbour);
  }
}

int main(void) {
  OSCreateThread(&packed.thread, work, 0, stack + sizeof stack, sizeof stack, 8, 0);
  OSResumeThread(&packed.thread);
  for (;;) {
  }
}
