#pragma once

#include "actor.h"

class Player : public Actor {
public:
  static const int MAX_HEALTH = 100;

  Player();
  void update(World &world) override;
  void hurt(int damage, const Actor &attacker);

  Vec3 mVelocity;
  int mHealth;
  int mCoins;
};
