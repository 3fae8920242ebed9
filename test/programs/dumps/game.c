#include "os.h"

struct Hero { char name[8]; int hearts; } gHero = {"unset", 1};
int *volatile gNowhere = (int *)0x10;
volatile int gScene;
void (*gAttack)(int);
static OSThread sWorker;
static OSThreadQueue sNever;
static u8 sStack[0x2000] __attribute__((aligned(8)));

static void *worker(void *argument) {
  int jobs = 7;
  OSSleepThread(&sNever); // @wait
  return (void *)jobs;
}

void strike(int power) {
  register int doubled = 2 * power;
  *gNowhere = doubled; // @strike
}

void fight(int rounds) {
  register int luck = rounds + 1;
  if (gScene == 1) OSPanic(__FILE__, __LINE__, "no luck"); // @panic
  gAttack(luck); // @fight
  gScene = luck;
}

void level(void) {
  fight(20); // @level
}

void world(void) {
  level(); // @world
}

int main(void) {
  gHero = (struct Hero){"Wren", 12};
  OSCreateThread(&sWorker, worker, 0, sStack + sizeof sStack, sizeof sStack, 8, 1);
  OSResumeThread(&sWorker);
  LoadModule("trap", MODULE_AREA);
#ifdef IN_MAIN
  gAttack = strike;
#endif
#ifdef FILLED
  /* A game's RAM packs to about half. */
  for (u32 at = 0, seed = 1; at < FILLED; at += 4) {
    seed = seed * 1664525 + 1013904223;
    *(u32 *)(0x90000000 + at) = at == 0 ? 77 : seed >> 31 ? seed : seed >> 28;
  }
#endif
  umbra_gdb_poll(); // @ready
  world(); // @main
}
