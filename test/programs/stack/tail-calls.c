// Tail calls into a function with no debug info, and into one that GCC has split in two.
#include "runtime.h"

void *memset(void *to, int byte, unsigned length);

char gBuffer[64];
volatile int gSeen;

__attribute__((noipa)) void note(int value) { gSeen = value; }

__attribute__((noipa)) void wipe(unsigned length) { memset(gBuffer, 0, length); }

void split(int rare, int value) {
  if (!rare) return;
  for (int i = 0; i < 3; i++) note(value * i), note(value + i), note(value - i), note(value ^ i);
  note(1); // @rare
  note(2), note(3), note(4), note(5), note(6), note(7), note(8);
  gSeen++;
}

void others(int a) { split(a, 1), split(a - 1, 2), gSeen++; }

void (*volatile gSplit)(int, int) = split;

__attribute__((noipa)) void jumps(int rare) { split(rare, 9); }

int main(void) {
  wipe(gSeen + 40);
  jumps(1);
  for (;;) umbra_gdb_poll();
}
