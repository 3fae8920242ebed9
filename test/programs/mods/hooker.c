/* A REL mod that hooks as ttyd-tools' do: a function in its prolog, and the rest when asked. */
#include "os.h"

int early(int value), late(int value);
extern u32 inner_spare[];
extern void (*gCommand)(void);
static int (*originals[2])(int);
int seen;

static void branch(u32* from, const void* to, int link) {
  *from = 0x48000000 | (((u32)to - (u32)from) & 0x03FFFFFC) | link;
}

static void publish(u32* trampoline, u32* hooked, const void* to) {
  branch(hooked, to, 0);
  DCFlushRange(trampoline, 32), ICInvalidateRange(trampoline, 32);
  DCFlushRange(hooked, 4), ICInvalidateRange(hooked, 4);
}

static void* hookFunction(void* function, void* to, u32* trampoline) {
  trampoline[0] = *(u32*)function;
  branch(&trampoline[1], (u32*)function + 1, 0);
  publish(trampoline, function, to);
  return trampoline;
}

static int early_hook(int value) { return 1 + originals[0](value); }
static int late_hook(int value) { return 2 + originals[1](value); }

void handler(void) {
  seen++; // @handler
}

/* It calls the handler on the trampoline's frame, and takes that down. */
void run_handler(void);
__asm__(
    ".text; run_handler: stw 3,12(1); mflr 3; stw 3,0x2ec(1); stmw 4,16(1); bl handler;"
    "lmw 4,16(1); lwz 3,0x2ec(1); mtctr 3; lwz 3,12(1); mtlr 3; lwz 3,8(1); addi 1,1,0x2e8; bctr");

void hookInstruction(u32* hooked, u32* trampoline) {
  trampoline[0] = 0x9421fd18, trampoline[1] = 0x90610008, trampoline[2] = 0x7c6802a6;
  branch(&trampoline[3], run_handler, 1);
  trampoline[4] = *hooked;
  branch(&trampoline[5], hooked + 1, 0);
  publish(trampoline, hooked, trampoline);
}

static void hook_late(void) {
  originals[1] = hookFunction(late, late_hook, (u32*)0x80a00020);
  hookInstruction(inner_spare, (u32*)0x80a00040);
}

void _prolog(void) {
  originals[0] = hookFunction(early, early_hook, (u32*)0x80a00000);
  gCommand = hook_late;
}
