// Values of many types that change at random, for conditions to be tested on.
#include "os.h"

enum Mood { Calm, Angry, Asleep };
enum class Team : u8 { Red, Blue };

struct Named {
  short id;
};

struct Placed {
  float x, y;
};

struct Actor : Named, Placed {
  signed char level;
  u16 flags;
  unsigned lives : 3;
  int turn : 11;
  bool awake : 1;
  Mood mood;
  Team team;
  int bag[4];
  Actor *next;
  static int sCount;
};

int Actor::sCount;
Actor gActors[4];
int gSigned;
u32 gUnsigned;
u8 gBytes[8];
volatile u32 gRound, gTrue, gSink;

static u32 random() {
  static u32 seed = 1;
  return (seed = seed * 1664525 + 1013904223) >> 8 ^ seed << 24;
}

static float randomFloat() {
  static const float edges[] = {0.0f, -0.0f, 0.1f, -0.1f, 0.7f, 1.5f, -1.5f, 1e-40f, __builtin_inff()};
  return random() % 4 ? edges[random() % 9] : (int)random() / 1e9f;
}

static Actor &shuffle() {
  Actor &actor = gActors[random() % 4];
  actor.id = random();
  actor.x = randomFloat();
  actor.y = randomFloat();
  actor.level = random();
  actor.flags = random();
  actor.lives = random();
  actor.turn = random();
  actor.awake = random() & 1;
  actor.mood = Mood(random() % 3);
  actor.team = Team(random() % 2);
  actor.bag[random() % 4] = random();
  actor.next = random() % 4 ? &gActors[random() % 4] : nullptr;
  Actor::sCount = random() % 3;
  gSigned = random();
  gUnsigned = random();
  gBytes[random() % 8] = random();
  return actor;
}
