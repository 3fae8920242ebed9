/* Modules "first" and "second" take turns at one address; "library" serves "first". */
#include "os.h"

int (*gEntry)(int);
int gShared = 1;
int gRounds;

int in_program(int value) {
  return value + gShared; // @in-program
}

int main(void) {
  for (;; gRounds++) {
    /* Somewhere else each time round. */
    u8 *place = MODULE_AREA + 0x10000 + (gRounds % 2) * 0x4000; // @round
    OSModuleHeader *first = LoadModule("first", place);
    OSModuleHeader *library = LoadModule("library", MODULE_AREA); // @load-library
    gEntry(1);             // @call-first
    umbra_gdb_poll();      // @first-done
    UnloadModule(library);
    UnloadModule(first);
    OSModuleHeader *second = LoadModuleFixed("second", place); // @between
    gEntry(2);             // @call-second
    umbra_gdb_poll();      // @second-done
    UnloadModule(second);
    VIWaitForRetrace();
  }
}
