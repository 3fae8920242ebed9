#include "internal.h"

enum { READY = 1, RUNNING = 2, WAITING = 4, FINISHED = 8 };
#define STACK_GUARD 0xDEADBABE

extern u8 _stack_addr[];
extern u32 _stack_end[];

static OSThread DefaultThread;
static OSContext IdleContext;
static s32 schedulerLocks;

static void add_thread(OSThread *thread, s32 priority, u8 *stackTop, u32 *stackLimit) {
  thread->priority = thread->base = priority;
  thread->stackBase = stackTop;
  thread->stackEnd = stackLimit;
  *stackLimit = STACK_GUARD;

  int enabled = OSDisableInterrupts();
  thread->linkActive.prev = LAST_THREAD;
  if (LAST_THREAD) LAST_THREAD->linkActive.next = thread;
  else FIRST_THREAD = thread;
  LAST_THREAD = thread;
  OSRestoreInterrupts(enabled);
}

void __OSThreadInit(void) {
  FIRST_THREAD = LAST_THREAD = 0;
  FPU_CONTEXT = 0;
  DefaultThread.state = RUNNING;
  add_thread(&DefaultThread, 16, _stack_addr, _stack_end);
  CURRENT_THREAD = &DefaultThread;
  OSSetCurrentContext(&DefaultThread.context);
}

int OSCreateThread(OSThread *thread, void *(*entry)(void *), void *argument, void *stackTop,
                   u32 stackSize, s32 priority, u16 attr) {
  u32 *frame = (u32 *)((u32)stackTop & ~15u) - 4;
  frame[0] = frame[1] = 0;
  memset(thread, 0, sizeof *thread);
  thread->context.gpr[1] = (u32)frame;
  thread->context.gpr[3] = (u32)argument;
  thread->context.lr = (u32)OSExitThread;
  thread->context.srr0 = (u32)entry;
  thread->context.srr1 = MSR_RUNNING | MSR_INTERRUPTS;
  thread->state = READY;
  thread->attr = attr;
  thread->suspend = 1;
  add_thread(thread, priority, stackTop, (u32 *)((u8 *)stackTop - stackSize));
  return 1;
}

OSThread *OSGetCurrentThread(void) { return CURRENT_THREAD; }

/* The most urgent ready thread; of equals, the first after `previous`. */
static OSThread *next_ready(OSThread *previous) {
  OSThread *best = 0;
  OSThread *each = previous;
  do {
    each = each->linkActive.next ? each->linkActive.next : FIRST_THREAD;
    int ready = each->state == READY && each->suspend <= 0;
    if (ready && (!best || each->priority < best->priority)) best = each;
  } while (each != previous);
  return best;
}

void OSDisableScheduler(void) { schedulerLocks++; }

void OSEnableScheduler(void) { schedulerLocks--; }

void __OSReschedule(void) {
  OSThread *previous = CURRENT_THREAD;
  if (schedulerLocks > 0 || !previous) return;
  if (previous->state == RUNNING) previous->state = READY;
  if (!(previous->context.state & CONTEXT_BY_EXCEPTION) && OSSaveContext(&previous->context)) return;

  OSThread *next;
  while (!(next = next_ready(previous))) {
    CURRENT_THREAD = 0;
    OSSetCurrentContext(&IdleContext);
    OSRestoreInterrupts(1);
    OSDisableInterrupts();
  }
  next->state = RUNNING;
  CURRENT_THREAD = next;
  OSSetCurrentContext(&next->context);
  OSLoadContext(&next->context);
}

void OSYieldThread(void) {
  int enabled = OSDisableInterrupts();
  __OSReschedule();
  OSRestoreInterrupts(enabled);
}

void OSResumeThread(OSThread *thread) {
  thread->suspend = 0;
  if (thread->priority < CURRENT_THREAD->priority) OSYieldThread();
}

/* A finished thread stays listed, as one that nobody has joined does. */
void OSExitThread(void *value) {
  OSDisableInterrupts();
  CURRENT_THREAD->val = value;
  CURRENT_THREAD->state = FINISHED;
  __OSReschedule();
}

void OSSleepThread(OSThreadQueue *queue) {
  int enabled = OSDisableInterrupts();
  OSThread *thread = CURRENT_THREAD;
  thread->state = WAITING;
  thread->queue = queue;
  thread->link.next = 0;
  thread->link.prev = queue->tail;
  if (queue->tail) queue->tail->link.next = thread;
  else queue->head = thread;
  queue->tail = thread;
  __OSReschedule();
  OSRestoreInterrupts(enabled);
}

void OSWakeupThread(OSThreadQueue *queue) {
  int enabled = OSDisableInterrupts();
  for (OSThread *thread = queue->head; thread; thread = thread->link.next) {
    thread->state = READY;
    thread->queue = 0;
  }
  queue->head = queue->tail = 0;
  __OSReschedule();
  OSRestoreInterrupts(enabled);
}
