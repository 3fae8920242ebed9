#include "kernel.h"
#include "libc.h"

volatile enum { THREADS, IDLE, CRASH, ASSERT, ABORT, LOG, EXIT } scene;
volatile int frames, ticks, spins, lives;
volatile float scale = 2;
int* volatile nowhere;

__attribute__((noinline)) static void doze(int hours) {
  register int kept = hours + 1;
  register double dream = hours * scale;
  wait_for_ever(); // @doze
  frames = kept + dream;
}

static void* sleeper(void* hours) {
  doze((int)hours);
  return 0;
}

static void* spinner(void* argument) {
  register int low asm("r7") = (int)argument, high asm("r20") = 2 * (int)argument;
  register double half asm("fr5") = (int)argument / scale;
  for (;;) asm volatile("" : "+r"(low), "+r"(high), "+f"(half)); // @spin
}

static void* unborn(void* argument) { return argument; }

static void count_tick(void) {
  ticks++; // @tick
}

static void threads(void) {
  register double own = 1.25 * scale;
  thread_create(sleeper, (void*)8, 80, 0);
  thread_create(unborn, 0, 90, 0);
  thread_create(spinner, (void*)6, 10, 0);
  thread_create(unborn, (void*)77, 5, 1);
  for (int i = 0; i < 3; i++) wait_for_tick();
  on_tick = count_tick; // @ready
  frames = 0;
  lives = 3;
  for (;;) {
    wait_for_tick();
    frames += own > 0; // @counted
  }
}

static void idle(void) {
  thread_create(sleeper, (void*)8, 80, 0);
  for (;;) {
    wait_for_tick(); // @wait
    frames++;        // @frame
  }
}

static void* crasher(void* value) {
  *nowhere = (int)value; // @crash
  return 0;
}

static void print(void) {
  printf("score %d", 7);
  printf(", lives %d\n", 3);
  puts("again");
  puts("again");
  _write_r(0, 2, "oops\n", 5);
  _write_r(0, 5, "a file\n", 7);
  SYS_Report("report %d\n", 1);
  frames++; // @printed
}

int main(void) {
  if (scene == THREADS) threads();
  if (scene == IDLE) idle();
  if (scene == CRASH) thread_create(crasher, (void*)5, 80, 0);
  if (scene == ASSERT) assert(lives > 0); // @assert
  if (scene == ABORT) abort();            // @abort
  if (scene == LOG) print();
  return 3;
}
