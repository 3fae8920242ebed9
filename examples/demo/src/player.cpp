#include "player.h"

#include "os.h"
#include "world.h"

static const float EDGE = 8.0f;

Player::Player() : Actor("Wren", {0, 0, 0}), mVelocity{0.25f, 0, 0}, mHealth(MAX_HEALTH), mCoins(0) {}

void Player::update(World &world) {
  mPosition = mPosition + mVelocity; // @walk
  if (mPosition.x > EDGE || mPosition.x < -EDGE) {
    mVelocity = mVelocity * -1.0f;
  }
  if (world.mFrame % 10 == 0) {
    mCoins++; // @coin
  }
}

void Player::hurt(int damage, const Actor &attacker) {
  mHealth -= damage; // @hurt
  if (mHealth <= 0) {
    OSReport("%s was knocked out by %s\n", mName, attacker.mName);
    mHealth = MAX_HEALTH;
  }
}
