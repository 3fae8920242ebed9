// One function for each shape of code that a step has to get through.
#include "runtime.h"

extern "C" int without_lines(int value);
extern "C" int conditional_return(int value);
extern "C" void hook(void);

volatile int sink;

struct Named {
  virtual int id() { return 1; }
};

struct Shape {
  virtual int area(int scale) { return scale; }
};

struct Square : Named, Shape {
  int side = 3;
  int area(int scale) override {
    return side * side * scale; // @area
  }
};

int twice(int value) {
  return value * 2; // @twice
} // @twice-end

int thrice(int value) {
  return value * 3; // @thrice
}

int factorial(int n) {
  if (n <= 1) // @factorial
    return 1;
  int rest = factorial(n - 1); // @recurse
  return n * rest;             // @multiply
} // @factorial-end

void choose(int which) {
  switch (which) { // @switch
  case 0: sink = 10; break;
  case 1: sink = 11; break;
  case 2: sink = 12; break;
  case 3: sink = 13; break; // @case
  case 4: sink = 14; break;
  case 5: sink = 15; break;
  case 6: sink = 16; break;
  }
} // @switch-end

void spin() {
  sink = 1;                      // @spin
  while (sink) umbra_gdb_poll(); // @spin-loop
} // @spin-end

int main() {
  Square square;
  Shape *shape = &square;
  for (;;) {
    sink = twice(4);                             // @call
    sink = factorial(4);                         // @call-factorial
    choose(3);                                   // @call-switch
    sink = shape->area(2);                       // @call-virtual
    sink = without_lines(5);                     // @call-without-lines
    sink = twice(without_lines(1)) + thrice(2);  // @several-calls
    for (int i = 0; i < 20000; i++) sink += i;   // @long-line
    sink = conditional_return(0);                // @call-conditional
    asm volatile("patch_site: nop");             // @patched
    sink = 0;                                    // @after-patch
    if (sink) spin();                            // @call-spin
    umbra_gdb_poll();                            // @poll
  }
}
