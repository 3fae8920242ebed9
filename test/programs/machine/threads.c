#include "os.h"

OSThread threads[3];
static u8 stacks[3][0x1000];
static OSThreadQueue never;
volatile int spins;

static void doze(int hours) {
  register int kept = hours + 1;
  OSSleepThread(&never); // @doze
  spins = kept;
}

static void *sleeper(void *hours) {
  doze((int)hours); // @sleeper
  return 0;
}

static void *spinner(void *step) {
  register double half = (int)step * 0.5;
  for (;;) spins += half; // @spin
}

static void *unborn(void *gift) { return gift; }

static void start(int index, void *(*entry)(void *), int argument, int priority) {
  OSCreateThread(&threads[index], entry, (void *)argument, stacks[index] + 0x1000, 0x1000, priority, 0);
}

/* Makes another thread of the same structure and stack, in the same place in the list. */
static void replace_sleeper(void) {
  int enabled = OSDisableInterrupts();
  OSThreadLink link = threads[0].linkActive;
  start(0, unborn, 0, 5);
  threads[0].linkActive = link;
  threads[2].linkActive.next = 0;
  OSRestoreInterrupts(enabled);
}

int main(void) {
  register double own = spins + 2.5;
  start(0, sleeper, 8, 4);
  start(1, spinner, 6, 20);
  start(2, unborn, 77, 31);
  OSResumeThread(&threads[0]);
  OSResumeThread(&threads[1]);
  while (spins < 10) VIWaitForRetrace();
  umbra_gdb_poll(); // @ready
  replace_sleeper();
  spins = own;
  for (;;) {
    umbra_gdb_poll(); // @loop
    VIWaitForRetrace();
  }
}
