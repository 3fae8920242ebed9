/* Two threads in the same code under a storm of timer interrupts, with the FPU changing hands. */
#include "os.h"

static OSThread helper;
static u8 helper_stack[8192];
volatile int passes[2];
volatile float level[2];

static void work(int who) {
  int before = passes[who];              // @work
  level[who] = level[who] * 0.5f + 1.0f; // @float
  for (int i = 0; i < 300; i++) {}       // @delay
  passes[who] = before + 1;              // @count
} // @work-end

static void *run(void *argument) {
  for (;;) {
    work((int)argument); // @call
    umbra_gdb_poll();    // @poll
  }
}

int main(void) {
  OSCreateThread(&helper, run, (void *)1, helper_stack + sizeof helper_stack, sizeof helper_stack, 16, 0);
  OSResumeThread(&helper);
  OSSetTimeSlice(150);
  run(0);
}
