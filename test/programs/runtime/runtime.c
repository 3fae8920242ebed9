/* What GCC expects of a program. Built without debug info; all of it is weak. */

#define WEAK __attribute__((weak))

typedef void (*Constructor)(void);
extern Constructor __constructors_start[], __constructors_end[];

void __run_constructors(void) {
  for (Constructor *each = __constructors_start; each < __constructors_end; each++) (*each)();
}

WEAK void DCFlushRange(void *start, unsigned size) {
  for (unsigned line = (unsigned)start & ~31u; line < (unsigned)start + size; line += 32)
    __asm__ volatile("dcbf 0, %0" : : "r"(line) : "memory");
  __asm__ volatile("sync");
}

WEAK void *memset(void *to, int value, unsigned size) {
  for (char *at = to; size--;) *at++ = value;
  return to;
}

WEAK void *memcpy(void *to, const void *from, unsigned size) {
  for (unsigned i = 0; i < size; i++) ((char *)to)[i] = ((const char *)from)[i];
  return to;
}

WEAK void __cxa_pure_virtual(void) { __builtin_trap(); }

/* operator delete, which every virtual destructor names. */
WEAK void _ZdlPv(void *object) {}
WEAK void _ZdlPvj(void *object, unsigned size) {}

/* devkitPPC's main calls this first. */
WEAK void __eabi(void) {}
