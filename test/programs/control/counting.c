/* Counts its own passes, so that a test can tell a lost or a doubled stop. */
#include "runtime.h"

volatile int passes;
volatile int limit = 1000000000;
int *nowhere;

static inline __attribute__((always_inline)) int bump(int value) {
  passes = value + 1; // @bump
  return value;
}

// @comment
void visit(int round) { // @visit-opening

  // @before-visit
  bump(round); // @visit
}

void other(void) {
  bump(passes - 1); // @other
}

void never(void) {
  passes = -1; // @never
}

int main(void) {
  for (int round = 0; round < limit; round++) { // @loop
    visit(round);     // @call
    other();          // @call-other
    umbra_gdb_poll(); // @poll
  }
  return 0;
}
// @past-the-end
