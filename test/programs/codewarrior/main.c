#include "runtime.h"

void exercise(void);

int main(void) {
  for (;;) {
    exercise(); // @exercise
    umbra_gdb_poll();
  }
}
