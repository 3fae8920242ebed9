#include "world.h"

World gWorld;

void World::add(Actor *actor) {
  mActors[mActorCount++] = actor;
}

void World::clear() {
  while (mActorCount > 1) {
    mActors[--mActorCount] = nullptr;
  }
}

void World::update() {
  for (int i = 0; i < mActorCount; i++) {
    Actor *actor = mActors[i];
    actor->update(*this); // @update-actor
    record(*actor);
  }
  mFrame++; // @next-frame
}

void World::record(const Actor &actor) {
  int place = (actor.mPosition.x + actor.mPosition.y + actor.mPosition.z) * 256;
  mChecksum = mChecksum * 31 + place + mPlayer.mHealth;
}
