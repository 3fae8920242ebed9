#include "hooks.h"

int bonus(int coins), triple(int value);
struct Purse purse = {100, "Wren"};
static int calls;

static void construct(void) {
  purse.coins += shared; // @construct
  shared++;
}
__attribute__((section(".ctors"), used)) static void (*constructor)(void) = construct;

int bigger_bonus(int coins) {
  calls++; // @bigger
  return bonus(triple(coins)); // @triple
}
CALL(0, BONUS_CALL, bigger_bonus);
