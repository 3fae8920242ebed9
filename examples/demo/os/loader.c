/* Loads RELs from a table that the build appends to the program, in place of a disc. */
#include "internal.h"

typedef struct {
  const char *name;
  const u8 *start, *end;
} ModuleFile;

extern const ModuleFile __module_files[];
extern const char __module_names[];

void __OSModuleInit(void) {
  FIRST_MODULE = LAST_MODULE = 0;
  MODULE_NAMES = __module_names;
}

u32 ReadModule(const char *name, void *address) {
  for (const ModuleFile *file = __module_files; file->name; file++) {
    if (strcmp(file->name, name) != 0) continue;
    u32 size = file->end - file->start;
    memcpy(address, file->start, size);
    DCFlushRange(address, size);
    ICInvalidateRange(address, size);
    return size;
  }
  OSPanic(__FILE__, __LINE__, "There is no module %s", name);
  return 0;
}

static OSModuleHeader *load(const char *name, OSModuleHeader *module, int fixed) {
  u32 size = ReadModule(name, module);
  void *bss = (void *)(((u32)module + (fixed ? module->fixSize : size) + 31) & ~31u);
  int linked = fixed ? OSLinkFixed(module, bss) : OSLink(module, bss);
  if (!linked) OSPanic(__FILE__, __LINE__, "Module %s cannot be linked", name);
  else if (module->prolog) ((void (*)(void))module->prolog)();
  return module;
}

OSModuleHeader *LoadModule(const char *name, void *address) { return load(name, address, 0); }

OSModuleHeader *LoadModuleFixed(const char *name, void *address) { return load(name, address, 1); }

void UnloadModule(OSModuleHeader *module) {
  if (module->epilog) ((void (*)(void))module->epilog)();
  OSUnlink(module);
}
