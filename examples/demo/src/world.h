#pragma once

#include "os.h"
#include "player.h"

class World {
public:
  void add(Actor *actor);
  // Removes all actors but the player.
  void clear();
  void update();

  Player mPlayer;
  Actor *mActors[4] = {&mPlayer};
  int mActorCount = 1;
  u32 mFrame = 0;
  // Sums up all that has happened, so that two runs can be compared.
  u32 mChecksum = 0;

private:
  void record(const Actor &actor);
};

extern World gWorld;
