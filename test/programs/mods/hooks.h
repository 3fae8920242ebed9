/* Kamek's hook records, for GCC. */
#pragma once

#define HOOK(number, type, first, second)                                              \
  __attribute__((section(".kamek"), used)) static const void* const hook##number[4] \
      asm("_kHook" #number) = {(void*)2, (void*)type, (void*)(first), (void*)(second)}
#define BRANCH(number, at, to) HOOK(number, 3, at, to)
#define CALL(number, at, to) HOOK(number, 4, at, to)
#define EXIT_POINT(number, function, to) HOOK(number, 5, function, to)

struct Purse {
  int coins;
  const char* owner;
};
extern struct Purse purse;
__attribute__((weak)) int shared = 7;
