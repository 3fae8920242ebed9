#include "music.h"

#include "os.h"

static OSThread sThread;
static u8 sStack[0x2000] __attribute__((aligned(16)));
static float sSamples[64];
u32 gBarsPlayed;

static void mixBar(float pitch) {
  float level = 0;
  for (float &sample : sSamples) {
    level = level > 1 ? -1 : level + pitch; // @mix
    sample = level;
  }
}

static void *playMusic(void *) {
  static const float tune[] = {0.125f, 0.25f, 0.1875f, 0.5f};
  for (;;) {
    mixBar(tune[gBarsPlayed % 4]);
    gBarsPlayed++; // @bar
  }
  return nullptr;
}

void startMusic() {
  OSCreateThread(&sThread, playMusic, nullptr, sStack + sizeof sStack, sizeof sStack, 20, 0);
  OSResumeThread(&sThread);
}
