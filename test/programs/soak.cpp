// The demo's rooms at a high rate, under frequent interrupts, beside a thread that checks its sums.
#include "input.h"
#include "os.h"
#include "world.h"

volatile u32 gRooms;

static OSThread sThread;
static u8 sStack[0x2000];

static float sumOfHalves(int count) {
  float sum = 0;
  for (int i = 0; i < count; i++) {
    sum += 0.5f; // @add
  }
  return sum; // @summed
}

// Only the debugger calls it.
__attribute__((used)) float sumOfThirds(float count) { return count / 3; }

static void *checkSums(void *) {
  for (int count = 0;; count = (count + 7) % 500) {
    if (sumOfHalves(count) * 2 != count) OSReport("The sum of %d halves is wrong\n", count);
  }
}

static void playRoom(const char *name, u8 *address) {
  OSModuleHeader *room = LoadModule(name, address); // @load
  for (int frame = 0; frame < 12; frame++) {
    gWorld.update(); // @frame
    umbra_gdb_poll();
    VIWaitForRetrace();
  }
  UnloadModule(room); // @unload
}

int main() {
  OSSetTimeSlice(500);
  OSCreateThread(&sThread, checkSums, nullptr, sStack + sizeof sStack, sizeof sStack, 16, 0);
  OSResumeThread(&sThread);
  startInput();
  for (;;) {
    playRoom(gRooms % 2 ? "cave" : "forest", MODULE_AREA + (gRooms % 3 == 0) * 0x120);
    gRooms++; // @checkpoint
    if (gRooms % 8 == 0) OSReport("Room %u, checksum %08x\n", gRooms, gWorld.mChecksum);
  }
}
