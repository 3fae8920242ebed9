/* Loads the module at two addresses in turn. */
#include "os.h"

int main(void) {
  for (int round = 0;; round++) {
    UnloadModule(LoadModule("host_io", MODULE_AREA + round % 2 * 0x10000)); // @load
    umbra_gdb_poll();
  }
}
