/* Tail calls, conditional returns and calls through pointers. */
#include "walks.h"

static int counter;

CALLED static void bump_if_positive(int amount) {
  if (amount <= 0)
    return;
  counter += amount;
}

CALLED static int clamp(int value, int limit) {
  if (value < limit)
    return value;
  counter++;
  return limit;
}

CALLED static int scale(int value) {
  int doubled = value * 2;
  return clamp(doubled, 9);
}

CALLED static int offset(int value) {
  bump_if_positive(value - 2);
  return scale(value + 1);
}

CALLED static int choose(int value) {
  if (value & 1)
    return offset(value);
  return clamp(value, 3);
}

CALLED static int gcd(int a, int b) {
  if (b == 0)
    return a;
  return gcd(b, a % b);
}

CALLED static int apply(int (*function)(int), int value) {
  counter--;
  return function(value);
}

CALLED static const char *find(const char *text, char wanted) {
  for (; *text; text++) {
    if (*text == wanted)
      return text;
  }
  return 0;
}

int walk_tail_calls(int round) {
  static int (*const table[])(int) = {scale, offset, choose};
  int total = choose(round % 6);
  total += apply(table[round % 3], total);
  bump_if_positive(round % 2);
  if (find("abc", 'a' + round % 4))
    total += gcd(total + 12, 8);
  total += scale(offset(round % 4));
  return total + counter;
}
