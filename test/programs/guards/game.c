/* Busy lines on two threads, under a storm of interrupts. */
#include "os.h"

static OSThread helper;
static u8 helper_stack[8192];
volatile int passes[2], totals[2], calls, wrong, retraces, chatty;
volatile float level = 1;
int *volatile target = (int *)&wrong;
struct Node { int value; } node, *volatile link = &node;

static void note(int who) { calls++; }

static void work(int who) {
  register int *to = target;
  int before = passes[who];  // @work
  float half = level * 0.5f; // @float
  note(who);                 // @call
  totals[who] += 3;
  asm volatile("cmpwi %0,0" : : "r"(who) : "cr0");
  asm volatile("li 0,3; beq 1f; li 0,4; 1: stw 0,%0" : "=m"(before) : : "r0"); // @branch
  asm volatile("lwz 0,0(%0); nop" : : "b"(to) : "r0");                         // @load
  if (before != 3 + who || half != level / 2 || totals[who] != 3 * ++passes[who]) wrong++;
}

static void *run(void *argument) {
  for (;;) {
    work((int)argument);
    if (chatty && !argument && passes[0] % 2000 == 0) OSReport("pass %d\n", passes[0]);
  }
}

static void on_retrace(u32 count) {
  retraces = count; // @retrace
}

int main(void) {
  VISetPostRetraceCallback(on_retrace);
  OSCreateThread(&helper, run, (void *)1, helper_stack + sizeof helper_stack, sizeof helper_stack, 16, 0);
  OSResumeThread(&helper);
  OSSetTimeSlice(150);
  run(0);
}
