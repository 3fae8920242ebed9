#include "shapes.h"

struct Opaque { double weight; Opaque *next; };

extern volatile int sink;
static int twin = 2;
int geo::v2::version = 2;
Keyed original;

int Keyed::key() { return serial; }

__attribute__((noipa)) int consume(int value) { return sink = value; }

static inline void bump(int *counter) { *counter += consume(*counter); }

int second(Opaque *opaque, float scale, long long big) {
  float doubled = scale * 2;
  long long next = big + 1;
  int counter = 5;
  bump(&counter);
  consume(clamp(counter, twin++) + geo::version + original.serial);
  return shared(counter) + (opaque->weight > 0);
}
