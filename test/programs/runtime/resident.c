/*
 * What the Wii model starts a program from. One with no OS gets its vectors and the game's half of
 * the stub from here, at the top of RAM; one on the demo's OS puts in its own.
 */
#include "internal.h"

static OSContext context;

/* context.S names it, but no timer is started. */
void DecrementerExceptionCallback(u8 exception, OSContext *interrupted) { OSLoadContext(interrupted); }

void resident(void (*entry)(void)) {
  __OSExceptionInit();
  FPU_CONTEXT = &context;
  OSSetCurrentContext(&context);
  umbra_gdb_auto_start(2159);
  LOW_MEMORY(void *, 0x2FFC) = umbra_gdb_poll; /* for crt0.S */
  DCFlushRange((void *)0x80000000, 0x3100);
  entry();
}
