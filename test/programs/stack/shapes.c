/* One function for each kind of frame that GCC makes. Built several times, under other names. */
#include <stdarg.h>

#define SHAPE static __attribute__((noipa))

static volatile int sink;

SHAPE int leaf(int a) { return a * 3 + 1; }
SHAPE double float_leaf(double a) { return a * 1.5; }
SHAPE void fill(volatile char *to) { *to = 1; }
SHAPE __attribute__((noreturn)) void die(void) { for (;;) sink = leaf(sink); }
SHAPE __attribute__((cold)) int rare(int a) { return a + 7; }

SHAPE int leaf_with_saves(int a) {
  __asm__ volatile("li 29, 0x29; li 30, 0x30" : : : "r29", "r30");
  return a;
}

SHAPE int many_saves(int a, int b, int c, int d) {
  int e = leaf(a), f = leaf_with_saves(b);
  return a + b * c + d * e + f + leaf(c);
}

SHAPE double float_saves(double a, double b, int c) {
  double d = float_leaf(a);
  return float_leaf(b) * a + d * b + c;
}

SHAPE int saves_conditions(int a) {
  __asm__ volatile("cmpw 2, %0, %0; cmpwi 4, %0, 99" : : "r"(a) : "cr2", "cr4");
  return leaf(a) + 1;
}

SHAPE int shrink_wrapped(int a) {
  if (a == 0) return 5;
  if (a == 1) return leaf(a) + 1;
  if (a == 77) die();
  if (a == 2) return sink;
  int b = leaf(a);
  return leaf(b) + a + b;
}

SHAPE int with_alloca(int a) {
  for (int i = 1; i < 3; i++) fill(__builtin_alloca(a * i));
  return leaf(a) + a;
}

SHAPE int huge_frame(int a) {
  volatile char space[40000];
  fill(space);
  return a;
}

SHAPE int aligned_frame(int a) {
  volatile char space[64] __attribute__((aligned(64)));
  fill(space);
  return a;
}

SHAPE int tail_second(int a) { return many_saves(a, 2, 3, 4); }
SHAPE int tail_first(int a) { return tail_second(leaf(a) + a); }
SHAPE int tail_pointer(int (*to)(int), int a) { return to(leaf(a) + a); }

SHAPE int framed_switch(int a) {
  switch (leaf(a) - 1) {
    case 0: return leaf(a) + a;
    case 1: sink = 4; break;
    case 2: return leaf(7);
    case 3: sink = leaf(sink) + a; break;
    case 4: sink = 9; return 2;
    case 5: sink += a; break;
    case 6: return leaf(a + 1);
  }
  return a;
}

SHAPE int leaf_switch(int a) {
  switch (a) {
    case 0: sink = 1; break;
    case 1: sink += 4; break;
    case 2: return leaf(a) + a;
    case 3: sink ^= 3; break;
    case 4: sink |= 9; return 2;
    case 5: sink -= a; break;
  }
  return a;
}

SHAPE int with_cold_part(int a) {
  int b = leaf(a);
  if (__builtin_expect(a == 1, 0)) return rare(b) + b * a;
  return leaf(b) + a;
}

SHAPE int variadic(int count, ...) {
  va_list list;
  va_start(list, count);
  int result = leaf(va_arg(list, int));
  va_end(list);
  return result + count;
}

SHAPE int recurse(int depth) {
  if (depth > 0) sink = recurse(depth - 1) + depth;
  return sink;
}

static inline __attribute__((always_inline)) int inner(int a) { return leaf(a) * a; }
static inline __attribute__((always_inline)) int outer(int a) { return inner(a + 1) + inner(a); }
SHAPE int with_inlines(int a) { return outer(a) + 2; }

void ENTRY(void) {
  sink = float_saves(1, 2, 3);
  sink = saves_conditions(1);
  for (int i = 0; i < 4; i++) sink = shrink_wrapped(i);
  sink = with_alloca(24) + huge_frame(1) + aligned_frame(2);
  sink = tail_first(1) + tail_pointer(leaf, 2);
  for (int i = 0; i < 3; i++) sink = framed_switch(i) + leaf_switch(i);
  sink = with_cold_part(1) + variadic(1, 2) + recurse(2) + with_inlines(3);
}
