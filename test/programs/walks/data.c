/* Every kind of local, passed every way. */
#include "walks.h"

typedef struct {
  float x, y;
} Point;

struct Flags {
  unsigned visible : 1;
  int tilt : 5;
  unsigned layer : 10;
};

union Bits {
  float real;
  unsigned whole;
};

enum Side { LEFT = -1, MIDDLE, RIGHT };

CALLED static Point midpoint(Point a, Point b) {
  Point middle = {(a.x + b.x) / 2, (a.y + b.y) / 2};
  return middle;
}

CALLED static long long widen(int high, long long low) {
  long long wide = (long long)high << 32;
  unsigned long long mixed = wide ^ low;
  return mixed / 3;
}

CALLED static double blend(double from, float to, signed char percent) {
  double part = (to - from) * percent / 100;
  return from + part;
}

CALLED static int many(int a, int b, int c, int d, int e, int f, int g, int h, int i, short j) {
  int low = a + b + c + d + e;
  return low * (f + g + h + i + j);
}

CALLED static int sum_of_squares(int count) {
  int squares[count];
  int sum = 0;
  for (int i = 0; i < count; i++)
    squares[i] = i * i;
  while (count--)
    sum += squares[count];
  return sum;
}

CALLED static int shadow(int value) {
  static int calls;
  int total = value + ++calls;
  {
    int value = total * 2;
    total += many(value, 2, 3, 4, 5, 6, 7, 8, total, -1);
  }
  return total - value;
}

int walk_data(int round) {
  char name[8] = "hero";
  short grid[2][3] = {{1, 2, 3}, {-4, -5, round}};
  struct Flags flags = {round & 1, -3, 700};
  enum Side side = round % 3 - 1;
  _Bool even = round % 2 == 0;
  Point middle = midpoint((Point){round, 1}, (Point){0.1f, -2});
  union Bits bits = {.real = middle.x};
  long long big = widen(-round, 77);
  double mix = blend(middle.y, bits.real, -round);
  name[round % 4] -= 32;
  flags.tilt += sum_of_squares(1 + round % 2);
  grid[even][side + 1] = shadow(flags.tilt);
  return name[0] + grid[1][1] + flags.layer + (int)big + (int)mix;
}
