/* Threads in LWP's layout. BEFORE_CONTEXT and BEFORE_STATE move its members, in bytes. */
#define KERNEL
#include "kernel.h"
#ifndef BEFORE_CONTEXT
#define BEFORE_CONTEXT 0
#endif
#ifndef BEFORE_STATE
#define BEFORE_STATE 0
#endif
#line 1 "/opt/devkitpro/libogc/libogc/lwp_threads.c"
enum { READY = 0, SUSPENDED = 2, DELAYED = 8, ON_CONDITION = 0x800 };

typedef struct _excption_frame {
  uint32_t number, SRR0, SRR1, GPR[32], GQR[8], CR, LR, CTR, XER, MSR, DAR;
  uint16_t state;
  double FPR[32];
  uint64_t FPSCR;
} Context;

typedef struct _lwpcntrl {
  char node[0x10];
  uint8_t cur_prio;
  char counts[0xf + BEFORE_STATE];
  uint32_t cur_state;
  char wait[0x74];
  ThreadEntry entry;
  void *arg, *stack;
  uint32_t stack_size;
  char queues[0x48 + BEFORE_CONTEXT];
  Context context;
} Thread;

static Thread pool[MAX_THREADS], *table[MAX_THREADS];
static char stacks[MAX_THREADS][STACK_SIZE] __attribute__((aligned(16)));
struct _lwp_objinfo {
  uint32_t min_id, max_id, max_nodes, node_size;
  Thread** local_table;
} _lwp_thr_objects = {0, MAX_THREADS, MAX_THREADS, sizeof(Thread), table};
Thread *_thr_main, *_thr_idle, *_thr_executing, *_thr_allocated_fp;

void dec_exceptionhandler(void), fpu_exceptionhandler(void), default_exceptionhandler(void);
void _cpu_context_switch(Context* from, Context* to), save_floats(Context*), load_floats(Context*);

void __thread_dispatch(void) {
  uint32_t msr = interrupts_off();
  Thread *from = _thr_executing, *to = _thr_idle;
  for (int i = 0; i < MAX_THREADS; i++)
    if (table[i] && table[i]->cur_state == READY && table[i]->cur_prio < to->cur_prio) to = table[i];
  _thr_executing = to;
  if (to != from) _cpu_context_switch(&from->context, &to->context);
  set_msr(msr & ~0x2000);
}

void __thread_dispatch_fp(void) {
  if (_thr_allocated_fp == _thr_executing) return;
  if (_thr_allocated_fp) {
    save_floats(&_thr_allocated_fp->context);
    _thr_allocated_fp->context.state |= 1;
  }
  _thr_allocated_fp = _thr_executing;
  load_floats(&_thr_executing->context);
}

void c_decrementer_handler(void) {
  tick();
  for (int i = 0; i < MAX_THREADS; i++) pool[i].cur_state &= ~DELAYED;
}

void c_default_exceptionhandler(Context* crashed) {
  for (;;) asm volatile("" : : "r"(crashed));
}

static void block(uint32_t state) {
  _thr_executing->cur_state = state;
  __thread_dispatch();
}

void wait_for_tick(void) { block(DELAYED); }
void wait_for_ever(void) { block(ON_CONDITION); }

static void __lwp_thread_handler(void) {
  Thread* self = _thr_executing;
  self->entry(self->arg);
  table[self - pool] = 0;
  wait_for_ever();
}

static Thread* make(ThreadEntry entry, void* argument, int priority, uint32_t state) {
  static int count;
  Thread* thread = &pool[count];
  *thread = (Thread){.cur_prio = 255 - priority, .cur_state = state, .entry = entry, .arg = argument};
  thread->stack = stacks[count];
  thread->stack_size = STACK_SIZE;
  thread->context.GPR[1] = (uint32_t)thread->stack + STACK_SIZE - 16;
  asm("mr %0,13" : "=r"(thread->context.GPR[13]));
  thread->context.LR = (uint32_t)__lwp_thread_handler;
  thread->context.MSR = MSR_KERNEL | MSR_EE;
  return table[count++] = thread;
}

void thread_create(ThreadEntry entry, void* argument, int priority, int suspended) {
  make(entry, argument, priority, suspended ? SUSPENDED : READY);
  __thread_dispatch();
}

static void* idle_func(void* unused) {
  for (;;) asm volatile("" : : "r"(unused));
}

void* __crtmain(void* unused) {
  exit(__real_main());
  return unused;
}

int __wrap_main(void) {
  static Context boot;
  for (int number = 3; number <= 7; number++) install_vector(number, default_exceptionhandler);
  install_vector(8, fpu_exceptionhandler);
  install_vector(9, dec_exceptionhandler);
  _thr_idle = make(idle_func, 0, 0, READY);
  _thr_executing = _thr_main = make(__crtmain, 0, 64, READY);
  tick();
  _cpu_context_switch(&boot, &_thr_main->context);
  return 0;
}
