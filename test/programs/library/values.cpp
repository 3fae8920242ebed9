#include "runtime.h"

enum Mode { Idle, Busy };

struct Base {
  int id = 7;
  virtual int kind() { return 0; }
};

struct Thing : Base {
  char name[8] = "box";
  const char *label = "lid";
  const char *none = nullptr;
  unsigned char bytes[3] = {1, 2, 255};
  long long big = -5000000000LL;
  float scale = 1.5f;
  bool open = true;
  Mode mode = Busy;
  int small : 3;
  unsigned wide : 9;
  union {
    short half;
    char raw;
  };
  Thing() : small(-2), wide(300), half(0x4142) {}
  int kind() override { return 1; }
};

struct Shared : virtual Base {
  int own;
};

typedef Thing Alias;

template <typename T> struct Packet {
  int length;
  T data[];
};

Packet<char> gWords = {2, "hi"};
Packet<short> gNumbers = {2, {5, 6}};
Alias gThing;
Shared gShared;
Base *gBase = &gThing;
volatile int gTicks;
volatile int gCrash;

static inline __attribute__((always_inline)) void count(int step) {
  gTicks = gTicks + step; // @count
}

void tick(int step) {
  count(step); // @tick
}

int main() {
  for (int round = 0;; round++) {
    tick(round & 3); // @call
    umbra_gdb_poll(); // @poll
    if (gCrash) {
      __builtin_trap(); // @trap
    }
  }
}
