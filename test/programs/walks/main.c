/* Runs each program in turn, for ever, on new input each round. */
#include "runtime.h"
#include "walks.h"

volatile int result;

int main(void) {
  for (int round = 0;; round++) {
    result = walk_recursion(round);
    result = walk_switches(round);
    result = walk_tail_calls(round);
    result = walk_inlining(round);
    result = walk_data(round);
    result = walk_classes(round);
    umbra_gdb_poll();
  }
}
