/* Known costs: of each frame's work, `physics` takes 6 parts, `draw` 3 and the module 1. */
#include "os.h"

void (*gModuleTick)(int);
volatile unsigned frames;

static inline __attribute__((always_inline)) void spin(int count) {
  for (volatile int i = 0; i < count; i++) {} // @spin
}

__attribute__((noipa)) void physics(void) { spin(6 * PART); } // @physics
__attribute__((noipa)) void draw(void) { spin(3 * PART); }

int main(void) {
  LoadModule("enemy", MODULE_AREA);
  for (;; frames++) {
    physics();
    draw();
    gModuleTick(PART);
#ifdef IDLES
    VIWaitForRetrace();
#endif
  }
}
