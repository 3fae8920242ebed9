/*
 * A tiny operating system. Its names and what it leaves in memory match the console's SDK, so a
 * debugger sees the threads, modules and crashes that it would see in a real game.
 */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

typedef unsigned char u8;
typedef unsigned short u16;
typedef unsigned int u32;
typedef unsigned long long u64;
typedef int s32;

/* Threads */

typedef struct OSContext {
  u32 gpr[32];
  u32 cr, lr, ctr, xer;
  double fpr[32];
  u32 fpscr_pad, fpscr;
  u32 srr0, srr1;
  u16 mode, state;
  u32 gqr[8];
  double psf[32];
} OSContext;

typedef struct OSThread OSThread;
typedef struct OSThreadQueue { OSThread *head, *tail; } OSThreadQueue;
typedef struct OSThreadLink { OSThread *next, *prev; } OSThreadLink;

struct OSThread {
  OSContext context;
  u16 state, attr;
  s32 suspend;
  s32 priority, base;
  void *val;
  OSThreadQueue *queue;
  OSThreadLink link;
  OSThreadQueue queueJoin;
  void *mutex;
  void *queueMutex[2];
  OSThreadLink linkActive;
  u8 *stackBase;
  u32 *stackEnd;
  s32 error;
  void *specific[2];
};

/* The thread starts suspended. The lowest priority number runs first; main's is 16. */
int OSCreateThread(OSThread *thread, void *(*entry)(void *), void *argument, void *stackTop,
                   u32 stackSize, s32 priority, u16 attr);
void OSResumeThread(OSThread *thread);
void OSYieldThread(void);
void OSExitThread(void *value);
void OSSleepThread(OSThreadQueue *queue);
void OSWakeupThread(OSThreadQueue *queue);
OSThread *OSGetCurrentThread(void);

int OSDisableInterrupts(void);
void OSRestoreInterrupts(int wereEnabled);

/* Threads of one priority take turns at each timer interrupt. 40,500 ticks make a millisecond. */
void OSSetTimeSlice(u32 ticks);
/* Sleeps until the next frame: 16 time slices, by default a sixtieth of a second. */
void VIWaitForRetrace(void);
/* It is called from the interrupt that starts each frame. */
void VISetPostRetraceCallback(void (*callback)(u32 frames));
u64 OSGetTime(void);

/* Modules */

typedef struct OSModuleHeader OSModuleHeader;

struct OSModuleHeader {
  u32 id;
  OSModuleHeader *next, *prev;
  u32 numSections, sectionInfoOffset;
  u32 nameOffset, nameSize;
  u32 version;
  u32 bssSize;
  u32 relOffset, impOffset, impSize;
  u8 prologSection, epilogSection, unresolvedSection, bssSection;
  u32 prolog, epilog, unresolved;
  u32 align, bssAlign; /* from version 2 */
  u32 fixSize;         /* from version 3 */
};

int OSLink(OSModuleHeader *module, void *bss);
/* Version 3 only. Afterwards the memory from `fixSize` on is free. */
int OSLinkFixed(OSModuleHeader *module, void *bss);
int OSUnlink(OSModuleHeader *module);

/* 8 MiB that nothing else uses. */
#define MODULE_AREA ((u8 *)0x80800000)

/* Copies a REL that was built into the program, as a game reads one from disc. Gives its size. */
u32 ReadModule(const char *name, void *address);
/* Reads it, links it with its bss behind it, and runs its `_prolog`. */
OSModuleHeader *LoadModule(const char *name, void *address);
/* The same through OSLinkFixed, with its bss over its spent relocations. */
OSModuleHeader *LoadModuleFixed(const char *name, void *address);
/* Runs its `_epilog` and unlinks it. */
void UnloadModule(OSModuleHeader *module);

/* The program's or the module's own static constructors. A `_prolog` should run them. */
extern void (*const _ctors[])(void);
void RunConstructors(void (*const *list)(void));

/* The rest */

/* Knows %d, %u, %x, %c, %s and %f, with a width. */
void OSReport(const char *format, ...);
void OSPanic(const char *file, int line, const char *format, ...);

void DCFlushRange(void *start, u32 size);
void DCInvalidateRange(void *start, u32 size);
void ICInvalidateRange(void *start, u32 size);

/* The OS calls it at start-up. */
void umbra_gdb_auto_start(u16 port);
/* Call it once a frame: it is where umbra's stub halts a game on a Wii. */
void umbra_gdb_poll(void);

void *memset(void *to, int value, u32 size);
void *memcpy(void *to, const void *from, u32 size);
int strcmp(const char *left, const char *right);

#ifdef __cplusplus
}
#endif
