// Locals, arguments and return values. Linked with data.cpp.
#include "data.h"
#include "runtime.h"

#define APART __attribute__((noipa))

struct Top {
  int top = 1;
  virtual void act() {}
};
struct Left : virtual Top {
  int left = 2;
};
struct Right : virtual Top {
  int right = 3;
};
struct Diamond : Left, Right {
  int own = 4;
};

[[gnu::used]] static int shared = 2;
volatile int sink;
volatile unsigned ticks;
volatile int drifting;
int outcome;

APART void use(const void *) {}

APART int leaf(int depth) {
  sink = depth; // @leaf
  return depth + 1;
}

APART float scale(float factor, double offset, long long big, signed char small, Vec by) {
  float scaled = by.x * factor;
  sink = leaf(small);
  return scaled + offset + (int)(big >> 32) + small; // @scale
}

APART int shadow(int n) {
  int total = n;
  for (int n = 0; n < 1; n++) {
    static int visits = 20;
    int total = 100 + visits++;
    sink = total + n; // @shadow
  }
  return total;
}

APART void sized(int rows) {
  short table[rows][rows + 1];
  for (int n = 0; n < rows * (rows + 1); n++) table[n / (rows + 1)][n % (rows + 1)] = n;
  use(table); // @sized
  sink = rows;
}

APART void objects() {
  Diamond diamond;
  Right *right = &diamond;
  Top &top = diamond;
  const char *text = "on the stack";
  Vec *vec = &position;
  Shape *polymorphic = shape;
  use(right); // @objects
  use(&top);  // @objects-next
  use(text);
  use(vec);
  use(polymorphic);
}

APART Vec makeVec(float x) {
  return {x, x + 1, x + 2}; // @make-vec
}
APART long long makeBig() {
  return -0x100000002LL; // @make-big
}
APART Half makeHalf() {
  return {9}; // @make-half
}

APART int change(signed char narrow, float real) {
  sink = leaf(0); // @change
  return narrow + (int)real;
}

APART int passOn(int gone) {
  leaf(gone + 1);
  return leaf(2) + 1; // @entry-value
}

struct Point {
  int x, y, z;
};

static inline int peek(const int *v) {
  int first = leaf(*v);
  sink = first; // @implicit
  return leaf(*v) + first;
}

APART int inPieces(int x, int y) {
  Point split;
  split.x = leaf(x);
  split.y = y * x;
  split.z = 3;
  int held = leaf(y);
  return peek(&held) + split.x + split.y + split.z;
}

APART int jumpedTo(int passed) {
  leaf(0);
  return leaf(1) + 1; // @after-tail-call
}

APART int jumps(int first) {
  return jumpedTo(first + 2);
}

int main() {
  scale(1.5f, 0.25, 0x500000006LL, -4, position); // @call-scale
  shadow(8);
  sized(2);
  objects();
  shape->area();
  Vec made = makeVec(10);
  use(&made);
  sink = makeBig();
  sink = makeHalf().n;
  passOn(77);
  jumps(40);
  inPieces(5, 6);
  outcome = change(1, 2);
  for (;;) {
    ticks = ticks + 1; // @loop
    drifting = drifting + (ticks % 1000000 == 0);
    umbra_gdb_poll();
  }
}
