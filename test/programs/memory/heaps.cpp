// Heaps laid out as JSystem, the SDK and newlib lay theirs out, with objects in them.
#include "os.h"

inline void *operator new(unsigned, void *at) { return at; }

struct Actor {
  virtual int kind() { return 0; }
  int mHealth = 7;
  float mPosition[3];
};
struct Wolf : Actor {
  int kind() override { return 1; }
  int mTeeth = 42;
};
struct World {
  int mFrame;
  struct { short mCoins, mHealth; } mPlayer;
  float mGravity;
  char mTitle[16];
  Actor *mActors[3];
} gWorld = {0, {3, 12345}, 9.8125f, "<b>Umbral</b>"};

struct Block { u16 magic, flags; u32 size; Block *previous, *next; };
struct List { Block *head, *tail; };

static u8 *sNext = MODULE_AREA;

static void *addBlock(List &list, u16 magic, u32 size) {
  Block *block = new (sNext) Block{magic, 0, size, list.tail, 0};
  (list.tail ? list.tail->next : list.head) = block;
  list.tail = block;
  sNext += sizeof(Block) + size;
  return block + 1;
}

struct JKRHeap {
  virtual int type() { return 0; }
  u32 pad[11];
  u8 *start, *end;
#ifndef SUNSHINE
  u32 size;
  u32 flag;
#else
  u32 size;
#endif
  void *firstChild = 0, *lastChild = 0;
  u32 children = 0;
  struct { JKRHeap *heap; void *list, *previous, *next; } link = {this};
  u32 rest[4];
  static JKRHeap *sRootHeap;
};
JKRHeap *JKRHeap::sRootHeap;
struct JKRExpHeap : JKRHeap {
  int type() override { return 1; }
  u32 group[3];
  List free = {}, used = {};
};
struct JKRSolidHeap : JKRHeap {
  int type() override { return 2; }
  u32 freeSize;
  u8 *low, *high;
};

Actor *gFreed, *gInMem, *gInCell, *gInChunk, *gFreedChunk;
u8 *gInSolid;

static void makeJSystem() {
  auto *root = new (sNext) JKRExpHeap;
  root->start = sNext += 0x100;
  gWorld.mActors[0] = new (addBlock(root->used, 'HM', 0x20)) Wolf;
  gFreed = new (addBlock(root->free, 0, 0x40)) Wolf;
  gWorld.mActors[1] = new (addBlock(root->used, 'HM', 0x20)) Wolf;
  gWorld.mActors[2] = new (addBlock(root->used, 'HM', 0x18)) Actor;
  auto *solid = new (addBlock(root->used, 'HM', 0x400)) JKRSolidHeap;
  gInSolid = solid->start = (u8 *)solid + 0x100;
  solid->low = solid->start + 0x80;
  solid->high = solid->end = solid->start + 0x300;
  root->firstChild = &solid->link;
  addBlock(root->free, 0, 0x1000);
  root->end = sNext;
  JKRHeap::sRootHeap = root;
}

struct MemHeap { u32 magic; MemHeap *previous, *next; u32 children[3]; u8 *start, *end; u32 pad[7]; List free, used; };
struct { MemHeap *head, *tail; } sRootList;

static void makeMem() {
  MemHeap *heap = sRootList.head = new (sNext) MemHeap{'EXPH'};
  heap->start = sNext += 0x50;
  gInMem = new (addBlock(heap->used, 'UD', 0x30)) Wolf;
  addBlock(heap->free, 'FR', 0x200);
  heap->end = sNext;
}

struct Cell { Cell *previous, *next; u32 size; };
struct Descriptor { s32 size; Cell *free, *used; } *HeapArray;
int NumHeaps;
u8 *ArenaStart, *ArenaEnd;

static void makeOsAlloc() {
  HeapArray = (Descriptor *)(MODULE_AREA + 0x10000);
  NumHeaps = 2;
  ArenaStart = (u8 *)HeapArray + 0x20;
  ArenaEnd = ArenaStart + 0x400;
  HeapArray[0] = {0x400, new (ArenaStart + 0x60) Cell{0, 0, 0x3a0}, new (ArenaStart) Cell{0, 0, 0x60}};
  HeapArray[1].size = -1;
  gInCell = new (ArenaStart + 0x20) Wolf;
}

struct Chunk { u32 before, size; Chunk *next, *back; };
extern "C" {
Chunk *__malloc_av_[258];
u8 *__malloc_sbrk_base;
}

static void makeNewlib() {
  auto bin = [](int index) { return (Chunk *)&__malloc_av_[2 * index]; };
  for (int i = 1; i < 128; i++) bin(i)->next = bin(i)->back = bin(i);
  u8 *at = __malloc_sbrk_base = MODULE_AREA + 0x20000;
  new (at) Chunk{0, 0x21};
  gInChunk = new (at + 8) Wolf;
  bin(8)->next = bin(8)->back = new (at + 0x20) Chunk{0, 0x41, bin(8), bin(8)};
  gFreedChunk = (Actor *)(at + 0x28);
  new (at + 0x60) Chunk{0x40, 0x10};
  bin(0)->next = new (at + 0x70) Chunk{0, 0x801};
}

void heal(short *health, int *count) {
  ++*count; // @heal
}

int main() {
  makeJSystem();
  makeMem();
  makeOsAlloc();
  makeNewlib();
  for (int counts[4] = {};; gWorld.mFrame++) {
    heal(&gWorld.mPlayer.mHealth, &counts[2]);
    VIWaitForRetrace();
    umbra_gdb_poll();
  }
}
