/* Built at -Os, where GCC's debug info promises values that the code does not keep. */
#include "runtime.h"

#define KEPT static __attribute__((noinline))

volatile int sink;
static const struct Pair {
  int first, second;
} pairs[] = {{3, 4}, {5, 6}};

/* No caller wants the result, so the copy that GCC makes does not compute it. */
KEPT int ignored(int value) {
  sink = value;
  return value * 7 + 1;
}

/* This copy takes `first` for the pointer, and still returns. */
KEPT int wanted(const struct Pair *pair) {
  sink = pair->first;
  return pair->first * 7 + 1;
}

/* The call becomes a jump to the first instruction. */
__attribute__((noipa)) int gcd(int a, int b) {
  if (b == 0)
    return a;
  return gcd(b, a % b); // @again
}

struct Vec {
  int x, y, z;
};

/* A struct comes as the address of a copy, which GCC says is in one register throughout. */
__attribute__((noipa)) int moved(struct Vec vec) {
  sink = gcd(2, 0);
  return vec.y;
}

__attribute__((noipa)) int reused(struct Vec vec) {
  return vec.x + (int)pairs;
}

int main(void) {
  for (;;) {
    sink = 3;
    ignored(sink);
    sink = wanted(&pairs[sink & 1]);
    sink = gcd(12, 8) + gcd(25, 10);
    sink = moved((struct Vec){1, 2, 3}) + reused((struct Vec){4, 5, 6});
    umbra_gdb_poll();
  }
}
