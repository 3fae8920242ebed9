/* Three threads add up floats under a storm of interrupts. A lost register changes a sum. */
#include "os.h"

static OSThread threads[2];
static u8 stacks[2][0x1000];

static void *add_up(void *step) {
  double sum = 0;
  int switches = 0;
  static void *volatile lastSeen;
  for (int i = 0; i < 20000; i++) {
    sum += (int)step * 0.5;
    if (lastSeen != step) switches++;
    lastSeen = step;
  }
  return switches > 10 ? (void *)(int)sum : 0;
}

int main(void) {
  OSSetTimeSlice(200);
  for (int i = 0; i < 2; i++) {
    OSCreateThread(&threads[i], add_up, (void *)(i + 2), stacks[i] + 0x1000, 0x1000, 16, 0);
    OSResumeThread(&threads[i]);
  }
  void *own = add_up((void *)1);
  while (!threads[0].val || !threads[1].val) VIWaitForRetrace();
  VIWaitForRetrace();
  OSReport("%d %d %d\n", own, threads[0].val, threads[1].val);
  __builtin_trap();
}
