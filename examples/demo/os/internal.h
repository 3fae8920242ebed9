#pragma once

#include "os.h"

_Static_assert(sizeof(OSContext) == 0x2C8 && sizeof(OSThread) == 0x318, "the SDK's layout");

#define LOW_MEMORY(type, offset) (*(type volatile *)(0x80000000 + (offset)))
#define CURRENT_CONTEXT_PHYSICAL LOW_MEMORY(u32, 0xC0)
#define CURRENT_CONTEXT LOW_MEMORY(OSContext *, 0xD4)
#define FPU_CONTEXT LOW_MEMORY(OSContext *, 0xD8)
#define FIRST_THREAD LOW_MEMORY(OSThread *, 0xDC)
#define LAST_THREAD LOW_MEMORY(OSThread *, 0xE0)
#define CURRENT_THREAD LOW_MEMORY(OSThread *, 0xE4)
#ifndef FIRST_MODULE
#define FIRST_MODULE LOW_MEMORY(OSModuleHeader *, 0x30C8)
#endif
#define LAST_MODULE LOW_MEMORY(OSModuleHeader *, 0x30CC)
#define MODULE_NAMES LOW_MEMORY(const char *, 0x30D0)

enum { MSR_INTERRUPTS = 0x8000, MSR_FPU = 0x2000, MSR_TRACE = 0x400, MSR_RECOVERABLE = 2 };
enum { MSR_RUNNING = 0x1032 };
enum { EXCEPTION_PROGRAM = 6, EXCEPTION_FPU, EXCEPTION_DECREMENTER, EXCEPTION_TRACE = 10 };
enum { CONTEXT_FPU_SAVED = 1, CONTEXT_BY_EXCEPTION = 2 };

/* Gives 0, and then 1 when the context is loaded. Saves only the registers that a call keeps. */
int OSSaveContext(OSContext *context) __attribute__((returns_twice));
void OSLoadContext(OSContext *context) __attribute__((noreturn));
void OSSetCurrentContext(OSContext *context);
void OSClearContext(OSContext *context);

typedef void (*OSHandler)(u8 number, OSContext *interrupted);
/* Gives the handler that it replaces. */
OSHandler __OSSetExceptionHandler(u8 exception, OSHandler handler);

/* Between these two, waking a thread does not switch to it. */
void OSDisableScheduler(void);
void OSEnableScheduler(void);

void __OSExceptionInit(void);
void __OSThreadInit(void);
void __OSModuleInit(void);
void __OSTimerInit(void);
/* Gives the CPU to the thread whose turn it is. Interrupts must be off. */
void __OSReschedule(void);
void PPCHalt(void);

typedef struct { u32 offset, size; } OSSectionInfo;
typedef struct { u32 id, offset; } OSImportInfo;

/* Bit 0 of a section's offset marks code. */
#define SECTION_ADDRESS(module, index) \
  (((OSSectionInfo *)(module)->sectionInfoOffset)[index].offset & ~1u)

/* Points `user`'s references to `provider`, or to the main program for null, at it. */
void __OSBindImports(OSModuleHeader *user, OSModuleHeader *provider);
/* Points them at nothing, and calls at `_unresolved`. */
void __OSUnbindImports(OSModuleHeader *user, OSModuleHeader *provider);
