// Gives Wren armour that takes half of each blow.
#include "patch.h"
#include "player.h"

// Player::hurt, under the name that the game's list has for it.
extern "C" void _ZN6Player4hurtEiRK5Actor(Player *player, int damage, const Actor &attacker);

static void (*originalHurt)(Player *, int, const Actor &);
static int gAbsorbed;

static void hurtLess(Player *player, int damage, const Actor &attacker) {
  int absorbed = damage / 2; // @absorb
  gAbsorbed += absorbed;
  originalHurt(player, damage - absorbed, attacker); // @original
  OSReport("The armour has taken %d so far\n", gAbsorbed); // @report
}

extern "C" void _prolog() {
  originalHurt = hook(_ZN6Player4hurtEiRK5Actor, hurtLess); // @prolog
}
