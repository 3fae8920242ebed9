/* Loads MODULE_COUNT modules for good. Then, each time round, one more comes and goes. */
#include "os.h"

void (*gModuleTick)(void);
int gVisits;

static void load_all(void) {
  for (int i = 0; i < MODULE_COUNT; i++) {
    char name[5] = "m";
    int length = 1;
    if (i >= 100) name[length++] = '0' + i / 100;
    if (i >= 10) name[length++] = '0' + i / 10 % 10;
    name[length] = '0' + i % 10;
    LoadModule(name, MODULE_AREA + 0x1000 * (i + 1));
  }
}

static int count_up(void) {
  int total = 0; // @count
  for (int i = 0; i < 1000; i++) {
    total += i; // @sum
    total ^= 5; // @mix
  }
  return total;
}

int main(void) {
  load_all();
  for (;;) {
    count_up(); // @loaded
    if (gModuleTick) gModuleTick(); // @call-module
    UnloadModule(LoadModule("visitor", MODULE_AREA)); // @visit
    umbra_gdb_poll(); // @visited
  }
}
