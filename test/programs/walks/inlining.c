#include "inlining.h"
#include "walks.h"

static volatile int trace;

CALLED static int note(int value) {
  trace = value;
  return value + 1;
}

INLINE int noted_sum(int first, int second) {
  int sum = note(first);
  sum += note(second);
  return sum;
}

INLINE void count_down(int from) {
  while (from > 0) {
    trace = from;
    from--;
  }
}

INLINE int nested(int depth) {
  trace = depth;
  int inner = noted_sum(depth, distance(depth, 2));
  count_down(inner % 3);
  return inner;
}

static int maybe_inlined(int value) {
  trace = value;
  return value % 3 ? note(value) : 0;
}

CALLED static int starts_inlined(int value) {
  count_down(value);
  return nested(value) * 2;
}

int walk_inlining(int round) {
  int total = distance(round % 5, 2);
  for (int i = 0; i < 2; i++)
    total += noted_sum(i, total);
  total += starts_inlined(round % 3);
  total += maybe_inlined(total) + square(round);
  return nested(total % 4);
}
