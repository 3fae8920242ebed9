/* A small program that runs for ever: calls, a loop, a struct and a string. */
#include "runtime.h"

struct Point {
  int x, y;
};

struct Point origin = {3, 4};
const char *greeting = "hello";
volatile unsigned ticks;

int add(int a, int b) {
  int sum = a + b; // @add
  return sum;      // @add-return
}

int length_squared(const struct Point *point) {
  int xx = point->x * point->x; // @length
  int yy = point->y * point->y; // @length-y
  return add(xx, yy);           // @length-call
}

int main(void) {
  int total = 0;      // @main
  float scale = 1.5f; // @scale
  for (;;) {
    total += length_squared(&origin); // @call
    scale += 0.5f;                    // @after-call
    ticks++;                          // @tick
    umbra_gdb_poll();                 // @poll
  }
}
