/* A loop ten frames down, with locals to show at each step. */
#include "runtime.h"

struct Body {
  float x, y;
  int health;
};

volatile int frames;

static int heal(int health) { return health < 100 ? health + 1 : 0; }

static void simulate(const char *name) {
  struct Body body = {0, 0, 100};
  float speed = 0.5f;
  int hits = 0;
  for (;;) {
    body.x += speed; // @loop
    body.y = body.x * speed - body.y / 2 + hits;
    body.health = heal(body.health);
    hits += name[hits & 3] & 1;
    frames++; // @count
    umbra_gdb_poll();
  }
}

static int descend(int levels) {
  if (levels > 1) descend(levels - 1);
  else simulate("hero");
  return levels;
}

int main(void) { return descend(8); }
