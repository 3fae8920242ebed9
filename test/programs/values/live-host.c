// Keeps one of two modules at the same address, whichever `wanted` names.
#include "os.h"

volatile int wanted;
volatile int loaded;
volatile unsigned frames;
volatile int health = 100;
volatile int damage;
struct {
  int x;
  float y;
} spot = {1, 2};
int score = 1;
void (*update)(void);

int main(void) {
  OSModuleHeader *module = 0;
  for (;;) {
    int next = wanted;
    if (next != loaded) {
      update = 0;
      if (module) UnloadModule(module);
      module = next ? LoadModule(next == 1 ? "apple" : "berry", MODULE_AREA) : 0;
      loaded = next;
    }
    if (update) update();
    if (damage) {
      health -= damage;
      damage = 0;
    }
    frames++; // @frame
    umbra_gdb_poll();
    VIWaitForRetrace();
  }
}
