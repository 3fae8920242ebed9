#pragma once

#include "vec3.h"

class World;

// Anything that lives in the world and acts once a frame.
class Actor {
public:
  Actor(const char *name, Vec3 position) : mName(name), mPosition(position) {}
  virtual void update(World &world) = 0;

  const char *mName;
  Vec3 mPosition;
};
