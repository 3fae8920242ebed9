#include "hooks.h"

static int calls = 50;
int unused[3] = {1, 2, 3};

int triple(int value) {
  calls += shared; // @sums
  return 3 * value;
}

static void passer(void) {
  purse.coins++; // @passer
}
BRANCH(0, SPARE, passer);
EXIT_POINT(1, passer, SPARE + 4);
