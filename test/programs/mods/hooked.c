#include "os.h"

void (*gCommand)(void);
volatile int result;

int early(int value) {
  return value * 10; // @early
}

int late(int value) {
  return value * 100; // @late
}

int inner(int value) {
  asm volatile(".globl inner_spare\ninner_spare: nop"); // @inner
  return late(value);                                   // @call-late
}

int main(void) {
  LoadModule("hooker", MODULE_AREA);
  gCommand();
  for (;;) {
    umbra_gdb_poll();      // @loop
    result = early(1);     // @call-early
    result += inner(2);    // @call-inner
  }
}
