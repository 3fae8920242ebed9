// A busy stop: ten frames, a second thread, and locals that point elsewhere.
#include "os.h"

struct Actor {
  virtual int health() { return hearts * 4; }
  int hearts = 3;
};

static OSThread helper;
static u8 helper_stack[4096];
Actor hero;
volatile int sink;

#define TEN(code) code code code code code code code code code code

int twice(int value) { return value * 2; }

void innermost(Actor *actor, const char *name, float speed) {
  int total = 0;                          // @start
  total += twice(actor->health());        // @calls
  for (int i = 0; i < 100; i++) total++;  // @loop
  TEN(TEN(TEN(sink = total;)))            // @long
  if (speed > 2) total = 0;               // @branch
  sink = total;                           // @last
} // @return

void descend(int depth) {
  volatile char room[96];
  room[0] = depth;
  if (depth > 0) descend(depth - 1);
  else innermost(&hero, "hero", 1.5f);
  sink = room[0]; // @after
}

static void *idle(void *) {
  for (;;) OSYieldThread();
}

int main() {
  OSCreateThread(&helper, idle, 0, helper_stack + sizeof helper_stack, sizeof helper_stack, 16, 0);
  OSResumeThread(&helper);
  for (;;) {
    descend(7);
    umbra_gdb_poll();
  }
}
