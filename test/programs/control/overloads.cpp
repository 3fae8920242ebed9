#include "runtime.h"

volatile int sink;

namespace world {
struct Actor {
  void move(int steps) {
    sink = steps; // @move-int
  }
  void move(float distance) {
    sink = (int)distance; // @move-float
  }
};
} // namespace world

template <typename T> T larger(T a, T b) {
  return a > b ? a : b; // @larger
}

int main() {
  world::Actor actor;
  for (;;) {
    actor.move(7);
    actor.move(2.5f);
    sink = larger(1, 2);
    sink = larger('a', 'b');
    umbra_gdb_poll();
  }
}
