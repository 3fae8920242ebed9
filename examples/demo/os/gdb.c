/*
 * The game's half of the Wii's GDB stub. It behaves as umbra's does, faults and all, so that the
 * model of the Wii is no kinder than a console. In Dolphin it does nothing.
 */
#include "internal.h"

enum { ARMED = 0x47444253 };
enum { IDLE, STOPPED, RESUME, STEP, DETACH };
enum { SIGINT = 2, SIGTRAP = 5 };

/* What the two processors share, reached past the cache. */
typedef struct {
  u32 armed, state, vector, signal;
  u32 gpr[32];
  u32 pc, lr, cr, ctr, xer, msr;
  u32 fpr[64], fpscrPad, fpscr;
  u32 haltWanted, unused[2], exitWanted;
  u32 patchCount, patches[8];
  u32 time[2], decrementer;
} Mailbox;

#define MAILBOX ((volatile Mailbox *)0xD3003600)
#define RESET_REQUEST (*(volatile u32 *)0xD3003420)

void gdb_exc_asm_stub(u8 exception, OSContext *context);

static OSHandler displacedHandler;
static u32 heldInterrupts;
static int hasPolled;

/* By the console's type, which in Dolphin is a development kit or a Wii. */
static int umbraIsNintendont(void) { return LOW_MEMORY(u32, 0x2C) == 3; }

static void umbra_gdb_install(void) {
  displacedHandler = __OSSetExceptionHandler(EXCEPTION_PROGRAM, gdb_exc_asm_stub);
  __OSSetExceptionHandler(EXCEPTION_TRACE, gdb_exc_asm_stub);
}

/* The floats are the context's, however long ago it was that they were saved there. */
static void umbra_gdb_publish(OSContext *context) {
  for (int i = 0; i < 32; i++) MAILBOX->gpr[i] = context->gpr[i];
  MAILBOX->pc = context->srr0;
  MAILBOX->lr = context->lr;
  MAILBOX->cr = context->cr;
  MAILBOX->ctr = context->ctr;
  MAILBOX->xer = context->xer;
  MAILBOX->msr = context->srr1;
  for (int i = 0; i < 64; i++) MAILBOX->fpr[i] = ((u32 *)context->fpr)[i];
  MAILBOX->fpscr = context->fpscr;
  MAILBOX->signal = SIGTRAP;
}

static void umbra_gdb_take_back(OSContext *context) {
  for (int i = 0; i < 32; i++) context->gpr[i] = MAILBOX->gpr[i];
  context->srr0 = MAILBOX->pc;
  context->lr = MAILBOX->lr;
  context->cr = MAILBOX->cr;
  context->ctr = MAILBOX->ctr;
  context->xer = MAILBOX->xer;
  context->srr1 = MAILBOX->msr;
  for (int i = 0; i < 64; i++) ((u32 *)context->fpr)[i] = MAILBOX->fpr[i];
  context->fpscr = MAILBOX->fpscr;
}

/* Whatever the game has written to those lines, and not flushed, is lost. */
static void umbra_gdb_forget_patched(void) {
  u32 count = MAILBOX->patchCount;
  if (count == 0) return;
  for (u32 i = 0; i < count; i++) {
    DCInvalidateRange((void *)MAILBOX->patches[i], 32);
    ICInvalidateRange((void *)MAILBOX->patches[i], 4);
  }
  MAILBOX->patchCount = 0;
}

static void umbra_gdb_hold_time(void) {
  u32 ticks;
  __asm__ volatile("mfdec %0" : "=r"(ticks));
  MAILBOX->decrementer = ticks;
}

static void umbra_gdb_exit_if_wanted(void) {
  if (!MAILBOX->exitWanted) return;
  OSDisableInterrupts();
  for (;;) RESET_REQUEST = 0x1DEA;
}

static u32 umbra_gdb_await_order(void) {
  for (;;) {
    u32 state = MAILBOX->state;
    if (state >= RESUME) return state;
  }
}

static void umbra_gdb_prepare_move(u32 order) {
  if (order == DETACH) MAILBOX->armed = 0;
  umbra_gdb_forget_patched();
  /* Empties the instruction cache, but not the second level behind it. */
  __asm__ volatile("mfspr 3, 1008; ori 3, 3, 0x800; mtspr 1008, 3" : : : "r3");
  if (order != STEP) __asm__ volatile("mtdec %0" : : "r"(MAILBOX->decrementer));
  if (order == DETACH) umbra_gdb_exit_if_wanted();
}

void gdb_exc_handler(u8 exception, OSContext *context) {
  OSReport("gdb: exception %d at %08x\n", exception, context->srr0);
  if (MAILBOX->armed != ARMED) {
    OSReport("gdb: no debugger, passing it on\n");
    displacedHandler(exception, context);
  }
  if (exception != EXCEPTION_TRACE) heldInterrupts = context->srr1 & MSR_INTERRUPTS;
  umbra_gdb_publish(context);
  MAILBOX->state = STOPPED;
  if (exception != EXCEPTION_TRACE) umbra_gdb_hold_time();
  OSReport("gdb: waiting\n");

  u32 order = umbra_gdb_await_order();
  if (order != DETACH) umbra_gdb_take_back(context);
  if (order == STEP) context->srr1 = (context->srr1 | MSR_TRACE) & ~MSR_INTERRUPTS;
  else context->srr1 = (context->srr1 & ~MSR_TRACE) | heldInterrupts;
  umbra_gdb_prepare_move(order);
  OSLoadContext(context);
}

void umbra_gdb_auto_start(u16 port) {
  if (umbraIsNintendont()) umbra_gdb_install();
}

/* It waits with interrupts on, so handlers and more urgent threads go on running. */
void umbra_gdb_poll(void) {
  if (!umbraIsNintendont() || MAILBOX->armed != ARMED) return;
  /* From here on, the handler that it has displaced is its own. */
  if (!hasPolled) umbra_gdb_install();
  hasPolled = 1;
  umbra_gdb_forget_patched();
  umbra_gdb_exit_if_wanted();
  if (!MAILBOX->haltWanted) return;

  OSContext context;
  OSSaveContext(&context);
  context.lr = (u32)__builtin_return_address(0);
  umbra_gdb_publish(&context);
  MAILBOX->signal = SIGINT;
  MAILBOX->state = STOPPED;
  MAILBOX->haltWanted = 0;
  umbra_gdb_hold_time();
  DCFlushRange((void *)context.gpr[1], 0x8000);

  u32 order = umbra_gdb_await_order();
  umbra_gdb_prepare_move(order);
  if (order != STEP) return;
  heldInterrupts = context.srr1 & MSR_INTERRUPTS;
  context.srr1 = (context.srr1 | MSR_TRACE) & ~MSR_INTERRUPTS;
  OSLoadContext(&context);
}
