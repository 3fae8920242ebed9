/* A game with a loader for each kind of mod. A test puts the mod's file at FILE before it runs. */
#include <stdint.h>
#include "runtime.h"

#define FILE ((uint8_t*)0x81000000)
#define HEAP ((uint8_t*)0x80a00020)
#define WORD(at) (*(uint32_t*)(at))

volatile enum { NONE, COPY, KAMEK, NEWER } loader;
volatile uint32_t fileSize, codeSize, copyTo;
volatile int score, frames;
void* memcpy(void*, const void*, unsigned);
void* memset(void*, int, unsigned);

int bonus(int coins) { return coins + 1; }

int collect(int coins) {
  int total = coins + 10;
  asm volatile(".globl collect_spare\ncollect_spare: nop"); // @spare
  total += bonus(coins);                                    // @bonus
  return total;                                             // @collected
}

static void flush(void* start, uint32_t size) {
  for (uint32_t at = (uint32_t)start & ~31; at < (uint32_t)start + size; at += 32)
    asm volatile("dcbst 0,%0; sync; icbi 0,%0" : : "r"(at) : "memory");
}

static void patch(int command, uint32_t at, uint32_t target) {
  if (target < 0x80000000) target += (uint32_t)HEAP;
  uint32_t jump = (target - at) & 0x3fffffc;
  if (command == 1) WORD(at) = target;
  if (command == 4) *(uint16_t*)at = target;
  if (command == 6) *(uint16_t*)at = (target + 0x8000) >> 16;
  if (command == 10) WORD(at) = (WORD(at) & 0xfc000003) | jump;
  if (command >= 64) WORD(at) = 0x48000000 | jump | (command & 1);
  flush((void*)at, 4);
}

static void load_kamek(void) {
  uint32_t size = WORD(FILE + 12), header = FILE[7] == 1 ? 0x10 : 0x20;
  memcpy(HEAP, FILE + header, size);
  memset(HEAP + size, 0, WORD(FILE + 8));
  flush(HEAP, size);
  for (uint32_t* word = (uint32_t*)(FILE + header + size); word < (uint32_t*)(FILE + fileSize);) {
    uint32_t command = *word++, at = command & 0xffffff;
    at = at == 0xfffffe ? *word++ : (uint32_t)HEAP + at;
    patch(command >> 24, at, *word++);
  }
  for (uint32_t at = WORD(FILE + 16); FILE[7] > 1 && at < WORD(FILE + 20); at += 4)
    ((void (*)(void))WORD(HEAP + at))();
}

/* The file is the code, and then its relocations. */
static void load_newer(void) {
  uint8_t* table = FILE + codeSize;
  uint32_t* targets = (uint32_t*)(table + WORD(table + 8));
  memcpy(HEAP, FILE, codeSize);
  flush(HEAP, codeSize);
  for (uint32_t* word = (uint32_t*)(table + 12); word < targets; word += 2)
    patch(word[0] >> 24, word[1] < 0x80000000 ? (uint32_t)HEAP + word[1] : word[1], targets[word[0] & 0xffffff]);
}

int main(void) {
  if (loader == KAMEK) load_kamek();
  if (loader == NEWER) load_newer();
  if (loader == COPY) {
    memcpy((void*)copyTo, FILE, fileSize);
    flush((void*)copyTo, fileSize);
    score = ((int (*)(int))copyTo)(20); // @copied
  }
  for (;; frames++) {
    umbra_gdb_poll();
    score += collect(5); // @frame
  }
}
