/* What the two test kernels offer. Each keeps its threads as one of libogc's kernels does. */
#pragma once
#include <stdint.h>

typedef void* (*ThreadEntry)(void*);

/* Priorities are LWP_CreateThread's: 0 to 127, the higher first. Main has 64. */
void thread_create(ThreadEntry entry, void* argument, int priority, int suspended);
void wait_for_tick(void);
void wait_for_ever(void);
/* Called in the timer's interrupt. */
extern void (*on_tick)(void);

#ifdef KERNEL
enum { MAX_THREADS = 8, STACK_SIZE = 0x4000, MSR_EE = 0x8000, MSR_KERNEL = 0x1032 };

int __real_main(void);
void exit(int status);
void install_vector(int number, void (*handler)(void));
void tick(void);

static inline uint32_t interrupts_off(void) {
  uint32_t msr;
  asm volatile("mfmsr %0" : "=r"(msr));
  asm volatile("mtmsr %0" : : "r"(msr & ~MSR_EE) : "memory");
  return msr;
}

static inline void set_msr(uint32_t msr) { asm volatile("mtmsr %0" : : "r"(msr) : "memory"); }
#endif
