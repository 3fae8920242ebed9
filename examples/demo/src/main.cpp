// Wren walks between a forest and a cave. Each room is a REL, and both load at the same address.
#include "input.h"
#include "music.h"
#include "os.h"
#include "world.h"

static const int FRAMES_PER_ROOM = 60;

static void playRoom(const char *name) {
  OSModuleHeader *room = LoadModule(name, MODULE_AREA); // @load
  for (int frame = 0; frame < FRAMES_PER_ROOM; frame++) {
    gWorld.update(); // @frame
    umbra_gdb_poll();
    VIWaitForRetrace();
  }
  UnloadModule(room); // @unload
  OSReport("Left the %s on frame %u with checksum %08x\n", name, gWorld.mFrame, gWorld.mChecksum);
}

int main() {
  OSReport("%s sets out at speed %f\n", gWorld.mPlayer.mName, gWorld.mPlayer.mVelocity.x); // @main
  startMusic();
  startInput();
  for (;;) {
    playRoom("forest");
    playRoom("cave");
  }
}
