// The cave: a REL with a bat.
#include "world.h"

int gSwoops;
const char *gWeather = "dripping";

class Bat : public Actor {
public:
  Bat() : Actor("Flit", {0, 6, 0}) {}
  void update(World &world) override;

private:
  float mClimb = 0;
};

static Bat sBat;

void Bat::update(World &world) {
  mClimb -= 0.0625f; // @fly
  mPosition.x = world.mPlayer.mPosition.x;
  mPosition.y += mClimb;
  if (mPosition.y < 1) {
    gSwoops++; // @swoop
    world.mPlayer.hurt(3, *this);
    mClimb = 0.75f;
  }
}

extern "C" void _prolog() {
  RunConstructors(_ctors); // @cave-prolog
  gWorld.add(&sBat);
}

extern "C" void _epilog() {
  gWorld.clear();
}
