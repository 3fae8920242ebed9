/* Crashes in the way that `crash` asks for. The test sets it before main runs. */
#include "os.h"

enum { NONE, WRITE, READ, CALL, ALIGNMENT, PANIC, PANIC_BY_POINTER, TRAPS, DATA, GARBAGE };
unsigned zeros[4];
/* Run as code, the second word is `li r30, 0`. */
unsigned garbage[] = {0, 0x3bc00000, 0, 0x80000000};
volatile int crash;
volatile int progress;
void (*volatile nowhere)(void) = (void *)0x1230;
void (*volatile panic)(const char *, int, const char *, ...) = OSPanic;

static void traps(void) {
  progress = 1;
  progress += 2;
  __asm__ volatile("trap"); // @trap
  progress = 4; // @after-trap
  __asm__ volatile("tweqi %0, 5" : : "r"(progress));
  __asm__ volatile("tweqi %0, 4" : : "r"(progress)); // @conditional-trap
  progress = 5;
}

static void go_wrong(int how) {
  int answer = how * 100;
  volatile int *pointer = (int *)0x10;
  if (how == WRITE) *pointer = answer; // @write
  if (how == READ) answer = pointer[1]; // @read
  if (how == CALL) nowhere(); // @call
  if (how == ALIGNMENT) __asm__ volatile("lwarx 0, 0, %0" : : "r"(0x80001001) : "r0");
  if (how == PANIC) OSPanic("hero.c", 42, "%s has %d hearts\n", "Link", -1); // @panic
  if (how == PANIC_BY_POINTER) panic("hero.c", 43, "lost"); // @panic-by-pointer
  if (how == TRAPS) traps();
  register int kept __asm__("r30") = 11;
  if (how == DATA) ((void (*)(void))zeros)(); // @data
  if (how == GARBAGE) ((void (*)(void))garbage)(); // @garbage
  progress = kept - 2;
}

int main(void) {
  go_wrong(crash); // @main
  return 0; // @end
}
