#pragma once

#define INLINE static inline __attribute__((always_inline))

INLINE int square(int x) {
  int product = x * x;
  return product;
}

INLINE int distance(int a, int b) {
  if (a > b)
    return square(a - b);
  return square(b - a) + 1;
}
