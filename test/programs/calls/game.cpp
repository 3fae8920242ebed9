#include <stdarg.h>

#include "os.h"

struct Vec { float x, y, z; float sum() const { return x + y + z; } };
struct Named { const char* mName; virtual int letter() { return mName[0]; } };
struct Living {
  int mHealth;
  virtual int kind() const { return 1; }
  int getHealth() const { return mHealth; }
  void hurt(int by) { mHealth -= by; }
  int side() { return 1; }
  int side() const { return 2; }
  int neverUsed() { return 0; }
};
struct Actor : Living, Named {
  int mMood;
  int kind() const override { return 2; }
  int letter() override { return mName[1] + mMood; }
  static Actor* find(const char* name);
  int think();
};
struct Owner { int* held; ~Owner() {} };
enum Colour { Red, Green };

Actor gAsh, *player = &gAsh;
Living* living = &gAsh;
Named* named = &gAsh;
const Living* fixed = &gAsh;
Vec gVec = {1, 2, 3};
Owner gOwner;
int gCalls, gFrames, gWoken, gScore = 10;
int* volatile gNowhere;
volatile float gScale = 2;
OSThreadQueue gQueue, gNever;
OSThread gWorker, gSmall;
alignas(8) u8 gWorkerStack[0x2000];
struct { u32 below[64]; u8 stack[0x2000]; } gGuarded;

Actor* Actor::find(const char* name) { return strcmp(name, gAsh.mName) == 0 ? &gAsh : nullptr; }
int Actor::think() {
  return mMood; // @think
}
int triangle(int n) { gCalls++; return n ? n + triangle(n - 1) : 0; }
int (*gPointer)(int) = triangle;
const char* which(int) { return "int"; }
const char* which(float) { return "float"; }
const char* which(double) { return "double"; }
const char* which(long long) { return "long long"; }
const char* which(const char*) { return "text"; }
const char* which(Living*) { return "Living"; }
const char* which(Named&) { return "Named"; }
const char* which(Colour) { return "Colour"; }
void bump(int& value) { value++; }
const int& larger(const int& a, const int& b) { return a > b ? a : b; }
const char* tail(const char* text) { return text + 1; }
Vec scaled(Vec v, float by) { v.x *= by, v.y *= by, v.z *= by; return v; }
Owner ownerOf(int* held) { return {held}; }
int heldBy(Owner owner) { return *owner.held; }
double total(const char* kinds, ...) {
  va_list list;
  va_start(list, kinds);
  double sum = 0;
  for (; *kinds; kinds++)
    sum += *kinds == 'f' ? va_arg(list, double) : *kinds == 's' ? *va_arg(list, char*) : va_arg(list, int);
  return sum;
}
namespace game { static int twice(int n) { return 2 * n; } int (*gKeep)(int) = twice; }

int crash(int value) {
  gCalls = value;
  return *gNowhere; // @crash
}
int trap() { __builtin_trap(); }
void untilTold() { while (!*(volatile int*)0xc0001800) {} }
void spin() { for (;;) gCalls++; }
int slowly(int rounds) { for (volatile int i = 0; i < rounds;) i = i + 1; return 7; }
int recurse(int depth) { volatile char room[200]; room[0] = depth; return recurse(depth + 1) + room[0]; }
void waitForEver() { OSSleepThread(&gNever); }
int wake() { OSWakeupThread(&gQueue); return gWoken; }
int stopHere(int value) {
  return value + 1; // @stop
}
/* Changes every register that it may. */
void clobber() {
  asm volatile("li 0,-1; mtxer 0; mtcr 0; mtfsf 255,1; .irp n,0,1,2,3,4,5,6,7,8,9,10,11,12,13; fsubs \\n,\\n,\\n; .endr" ::: "cr2", "cr3", "cr4");
}

static void* worker(void*) {
  register double kept = gScale * 21;
  for (;;) {
    OSSleepThread(&gQueue);
    gWoken += kept; // @woken
  }
}
static void* small(void*) {
  gFrames++; // @small
  return nullptr;
}
static void onRetrace(u32) {
  gFrames++; // @retrace
}

/* Checks that a carry and the second half of a float register outlast a stop. */
static void checkHidden() {
  static float pair[2] = {1, 2}, after[2];
  u32 xer;
  asm volatile("mfspr 0,920; oris 0,0,0xa000; mtspr 920,0; isync; mr 9,%1; mr 10,%2; lis 0,0x2000; mtxer 0;"
               ".long 0xe0a90000; .globl hiddenState; hiddenState: nop; .long 0xf0aa0000; mfxer %0"
               : "=r"(xer) : "r"(pair), "r"(after) : "r0", "r9", "r10", "fr5", "memory");
  gScore = xer == 0x20000000 && after[0] == 1 && after[1] == 2 ? 1 : -1;
} // @checked

int main() {
  RunConstructors(_ctors);
  gAsh.mHealth = 30, gAsh.mName = "Ash", gAsh.mMood = 4;
  gCalls = gAsh.getHealth() + gAsh.side() + fixed->side() + gVec.sum();
  gAsh.hurt(0);
  OSCreateThread(&gWorker, worker, nullptr, gWorkerStack + sizeof gWorkerStack, sizeof gWorkerStack, 8, 1);
  OSResumeThread(&gWorker);
  LoadModule("pets", MODULE_AREA);
  int local = 5;
  gAsh.think(); // @ready
  checkHidden();
  OSCreateThread(&gSmall, small, nullptr, gGuarded.stack + sizeof gGuarded.stack, sizeof gGuarded.stack, 4, 1);
  OSResumeThread(&gSmall);
  VISetPostRetraceCallback(onRetrace);
  for (;; local++) {
    VIWaitForRetrace();
    umbra_gdb_poll(); // @frame
  }
}
