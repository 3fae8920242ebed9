// The forest: a REL with two wolves.
#include "world.h"

enum class Mood { Prowling, Hunting, Resting };

int gBites;
const char *gWeather = "misty";

class Wolf : public Actor {
public:
  Wolf(const char *name, Vec3 den, float speed) : Actor(name, den), mSpeed(speed) {}
  void update(World &world) override;

private:
  void bite(Player &prey);

  Mood mMood = Mood::Prowling;
  float mSpeed;
  int mRestFrames = 0;
};

static Wolf sPack[] = {
    {"Ash", {6, 0, 2}, 0.125f},
    {"Birch", {-9, 0, -4}, 0.0625f},
};

void Wolf::update(World &world) {
  if (mRestFrames > 0) {
    mRestFrames--;
    return;
  }
  Vec3 toPrey = world.mPlayer.mPosition - mPosition; // @hunt
  mMood = Mood::Hunting;
  mPosition = mPosition + toPrey * mSpeed;
  if (toPrey.lengthSquared() < 4) {
    bite(world.mPlayer);
  }
}

void Wolf::bite(Player &prey) {
  int damage = 5 + gBites;
  gBites++;                 // @bite
  prey.hurt(damage, *this); // @bite-hurt
  mMood = Mood::Resting;    // @rest
  mRestFrames = 15;
}

extern "C" void _prolog() {
  RunConstructors(_ctors); // @forest-prolog
  for (Wolf &wolf : sPack) {
    gWorld.add(&wolf);
  }
}

extern "C" void _epilog() {
  gWorld.clear();
}
