#include "runtime.h"

unsigned char bytes[8] = {1, 2, 3, 4, 5, 6, 7, 8};

static int dive(int depth) {
  if (depth > 0) return dive(depth - 1) + 1;
  return 0; // @turn
}

static int roomy(int depth) {
  volatile char room[600];
  room[0] = depth;
  if (depth > 0) return roomy(depth - 1) + room[0];
  return room[0]; // @roomy
}

int main(void) {
  for (;;) {
    roomy(8); // @main
    dive(400);
    umbra_gdb_poll();
  }
}
