// Is only read, never run. With second.cpp it holds one of everything that DWARF describes.
#include "shapes.h"

volatile int sink;
Opaque *opaque;
Keyed *keyed;
Flags flags;
Packed packed;
Diamond diamond;
geo::Row<geo::Point, 3> row;
geo::Side side;
geo::Mask mask;
static int twin = 1;
int Diamond::count;

namespace {
int hidden = 4;
}

int Diamond::operator()(int value) const { return value + whole + hidden++; }

int discarded(int value) {
  return value * sink; // @discarded
}

int main() {
  geo::Point corner = {(short)sink, (short)(sink + 1)};
  for (int i = 0; i < sink; i++) {
    int inner = clamp(sink, i); // @clamp
    sink = inner + corner.x;
  }
  auto twice = [](int value) __attribute__((noinline)) { return 2 * value + sink; };
  sink = twice(sink) + shared(twin++) + diamond(corner.y) + row.made + keyed->serial + side;
  sink = flags.low + packed.straddles + row.cells[0].x + (int)mask + Diamond::count;
  return second(opaque, 1.5f, 7) + 1;
}
