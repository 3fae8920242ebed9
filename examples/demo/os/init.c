#include "internal.h"

static void describe_machine(void) {
  memcpy((void *)0x80000000, "GANE01\0\0", 8); /* game code, maker, disc and revision */
  LOW_MEMORY(u32, 0x20) = 0x0D15EA5E;          /* booted normally */
  LOW_MEMORY(u32, 0x24) = 1;
  LOW_MEMORY(u32, 0x28) = 24 << 20; /* RAM */
  LOW_MEMORY(u32, 0xF0) = 24 << 20;
  LOW_MEMORY(u8 *, 0x30) = MODULE_AREA; /* the arena */
  LOW_MEMORY(u32, 0x34) = 0x81700000;
}

void OSInit(void) {
  __asm__ volatile("mtmsr %0; isync" : : "r"(MSR_RUNNING));
  describe_machine();
  __OSExceptionInit();
  __OSThreadInit();
  __OSModuleInit();
  __OSTimerInit();
  umbra_gdb_auto_start(2159);
  OSRestoreInterrupts(1);
}

void RunConstructors(void (*const *list)(void)) {
  while (*list) (*list++)();
}
