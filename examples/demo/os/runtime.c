/* The cache routines, and the few library functions that GCC counts on. */
#include "os.h"

#define WEAK __attribute__((weak))

void DCFlushRange(void *start, u32 size) {
  for (u32 line = (u32)start & ~31u; line < (u32)start + size; line += 32) {
    __asm__ volatile("dcbf 0, %0" : : "r"(line) : "memory");
  }
  __asm__ volatile("sync");
}

void DCInvalidateRange(void *start, u32 size) {
  for (u32 line = (u32)start & ~31u; line < (u32)start + size; line += 32) {
    __asm__ volatile("dcbi 0, %0" : : "r"(line) : "memory");
  }
}

void ICInvalidateRange(void *start, u32 size) {
  for (u32 line = (u32)start & ~31u; line < (u32)start + size; line += 32) {
    __asm__ volatile("icbi 0, %0" : : "r"(line) : "memory");
  }
  __asm__ volatile("sync; isync");
}

WEAK void *memset(void *to, int value, u32 size) {
  for (u32 i = 0; i < size; i++) ((u8 *)to)[i] = value;
  return to;
}

WEAK void *memcpy(void *to, const void *from, u32 size) {
  for (u32 i = 0; i < size; i++) ((u8 *)to)[i] = ((const u8 *)from)[i];
  return to;
}

WEAK int strcmp(const char *left, const char *right) {
  while (*left && *left == *right) left++, right++;
  return *left - *right;
}

WEAK void __cxa_pure_virtual(void) { OSPanic(__FILE__, __LINE__, "A pure virtual call"); }

/* operator delete, which every virtual destructor names. There is no heap. */
WEAK void _ZdlPv(void *object) {}
WEAK void _ZdlPvj(void *object, u32 size) {}

/* devkitPPC's main calls this first. */
WEAK void __eabi(void) {}
