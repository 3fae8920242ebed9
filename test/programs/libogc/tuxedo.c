/* Threads in the layout of libogc 3. BEFORE_STATE moves its members, in bytes. */
#define KERNEL
#include "kernel.h"
#ifndef BEFORE_STATE
#define BEFORE_STATE 0
#endif
#line 1 "/opt/devkitpro/libogc/tuxedo/thread.c"
enum { FINISHED = 1, RUNNABLE, WAITING };

typedef struct PPCContext {
  uint32_t pc, msr, cr, lr, ctr, xer, gpr[32];
  uint64_t fpscr, fpr[32], gqr[4], ps[32];
} PPCContext;

typedef struct KThread {
  PPCContext ctx;
  struct KThread* next;
  char more[BEFORE_STATE];
  uint16_t state, suspend, prio, wakesOnTick;
} KThread;

KThread* s_firstThread;
static KThread s_mainThread, s_idleThread, pool[MAX_THREADS];
static char stacks[MAX_THREADS][STACK_SIZE] __attribute__((aligned(16)));

void PPCExcptIrqHandler(void), PPCExcptFpuHandler(void), PPCExcptDefaultHandler(void);
int save_context(void);
void __PPCContextJump(KThread*);

static KThread* self(void) {
  KThread* thread;
  asm volatile("mfsprg2 %0" : "=r"(thread));
  return thread;
}

static KThread* next_to_run(void) {
  KThread* thread = s_firstThread;
  while (thread->state != RUNNABLE) thread = thread->next;
  return thread;
}

KThread* KIrqDispatch(void) {
  tick();
  for (KThread* each = s_firstThread; each; each = each->next)
    if (each->wakesOnTick) each->wakesOnTick = 0, each->state = RUNNABLE;
  return next_to_run();
}

void __libogc_panic(int number, PPCContext* crashed) {
  for (;;) asm volatile("" : : "r"(number), "r"(crashed));
}

void KThreadSwitchTo(int state, int wakesOnTick) {
  uint32_t msr = interrupts_off();
  self()->state = state;
  self()->wakesOnTick = wakesOnTick;
  if (!save_context()) __PPCContextJump(next_to_run());
  set_msr(msr & ~0x2000);
}

void wait_for_tick(void) { KThreadSwitchTo(WAITING, 1); }
void wait_for_ever(void) { KThreadSwitchTo(WAITING, 0); }

void KThreadExit(void) {
  interrupts_off();
  KThread** link = &s_firstThread;
  while (*link != self()) link = &(*link)->next;
  *link = self()->next;
  KThreadSwitchTo(FINISHED, 0);
}

static void enlist(KThread* thread, int priority, int state) {
  KThread** link = &s_firstThread;
  while (*link && (*link)->prio <= priority) link = &(*link)->next;
  thread->prio = priority;
  thread->state = state;
  thread->next = *link;
  *link = thread;
}

void thread_create(ThreadEntry entry, void* argument, int priority, int suspended) {
  static int count;
  KThread* thread = &pool[count];
  uint32_t* top = (uint32_t*)(stacks[count++] + STACK_SIZE - 8);
  *top = 0xffffffff;
  thread->ctx = (PPCContext){(uint32_t)entry, MSR_KERNEL | MSR_EE, .lr = (uint32_t)KThreadExit};
  thread->ctx.gpr[1] = (uint32_t)top;
  thread->ctx.gpr[3] = (uint32_t)argument;
  asm("mr %0,13" : "=r"(thread->ctx.gpr[13]));
  thread->suspend = suspended;
  enlist(thread, 127 - priority, suspended ? WAITING : RUNNABLE);
  KThreadSwitchTo(RUNNABLE, 0);
}

static void KThreadIdleMain(void) {
  for (;;) asm volatile("");
}

int __wrap_main(void) {
  for (int number = 3; number <= 7; number++) install_vector(number, PPCExcptDefaultHandler);
  install_vector(8, PPCExcptFpuHandler);
  install_vector(9, PPCExcptIrqHandler);
  s_idleThread.ctx = (PPCContext){(uint32_t)KThreadIdleMain, MSR_KERNEL | MSR_EE};
  asm volatile("mtsprg2 %0; mtsprg3 %0" : : "r"(&s_mainThread));
  enlist(&s_idleThread, 128, RUNNABLE);
  enlist(&s_mainThread, 63, RUNNABLE);
  tick();
  set_msr(MSR_KERNEL | MSR_EE);
  exit(__real_main());
  return 0;
}
