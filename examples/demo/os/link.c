/* The list of linked RELs. The order of events is the SDK's, as debuggers rely on it. */
#include "internal.h"

/* Empty, for a debugger to break on. */
void OSNotifyLink(OSModuleHeader *module) {}
void OSNotifyUnlink(OSModuleHeader *module) {}

/* The SDK of 2001 passes them nothing, so r3 holds whatever it last did. */
#ifdef EARLY_SDK
#define OSNotifyLink(module) OSNotifyLink(FIRST_MODULE)
#define OSNotifyUnlink(module) OSNotifyUnlink(FIRST_MODULE ? FIRST_MODULE : (void *)1)
#endif

static void move_sections(OSModuleHeader *module, u32 distance) {
  OSSectionInfo *sections = (OSSectionInfo *)module->sectionInfoOffset;
  for (u32 i = 1; i < module->numSections; i++) {
    if (sections[i].offset) sections[i].offset += distance;
  }
}

static void move_imports(OSModuleHeader *module, u32 distance) {
  OSImportInfo *imports = (OSImportInfo *)module->impOffset;
  for (u32 i = 0; i < module->impSize / sizeof *imports; i++) imports[i].offset += distance;
}

/* `sign` is 1 to turn offsets into addresses, and -1 for the way back. */
static void move_entry_points(OSModuleHeader *module, int sign) {
  module->prolog += sign * SECTION_ADDRESS(module, module->prologSection);
  module->epilog += sign * SECTION_ADDRESS(module, module->epilogSection);
  module->unresolved += sign * SECTION_ADDRESS(module, module->unresolvedSection);
  module->nameOffset += sign * (u32)MODULE_NAMES;
}

static void move_tables(OSModuleHeader *module, u32 distance) {
  module->sectionInfoOffset += distance;
  module->relOffset += distance;
  module->impOffset += distance;
  if (module->version >= 3) module->fixSize += distance;
}

static void place_bss(OSModuleHeader *module, void *bss) {
  OSSectionInfo *sections = (OSSectionInfo *)module->sectionInfoOffset;
  for (u32 i = 1; i < module->numSections; i++) {
    if (sections[i].offset || !sections[i].size) continue;
    module->bssSection = i;
    sections[i].offset = (u32)bss;
  }
}

/* The module's own relocations and the main program's come last, and are not needed again. */
static void drop_spent_imports(OSModuleHeader *module) {
  OSImportInfo *imports = (OSImportInfo *)module->impOffset;
  u32 count = module->impSize / sizeof *imports;
  while (count && (imports[count - 1].id == 0 || imports[count - 1].id == module->id)) count--;
  module->impSize = count * sizeof *imports;
}

static int misaligned(void *address, u32 alignment) {
  return alignment && (u32)address % alignment;
}

static int link_module(OSModuleHeader *module, void *bss, int fixed) {
  if (module->version > 3 || (fixed && module->version < 3)) return 0;
  if (module->version >= 2) {
    if (misaligned(module, module->align) || misaligned(bss, module->bssAlign)) return 0;
  }

  if (LAST_MODULE) LAST_MODULE->next = module;
  else FIRST_MODULE = module;
  module->prev = LAST_MODULE;
  module->next = 0;
  LAST_MODULE = module;

  move_tables(module, (u32)module);
  move_sections(module, (u32)module);
  place_bss(module, bss);
  move_imports(module, (u32)module);
  move_entry_points(module, 1);

  __OSBindImports(module, 0);
  for (OSModuleHeader *other = FIRST_MODULE; other; other = other->next) {
    __OSBindImports(other, module);
    if (other != module) __OSBindImports(module, other);
  }
  if (fixed) drop_spent_imports(module);
  memset(bss, 0, module->bssSize);
  OSNotifyLink(module);
  return 1;
}

int OSLink(OSModuleHeader *module, void *bss) { return link_module(module, bss, 0); }

int OSLinkFixed(OSModuleHeader *module, void *bss) { return link_module(module, bss, 1); }

int OSUnlink(OSModuleHeader *module) {
  if (module->next) module->next->prev = module->prev;
  else LAST_MODULE = module->prev;
  if (module->prev) module->prev->next = module->next;
  else FIRST_MODULE = module->next;

  for (OSModuleHeader *other = FIRST_MODULE; other; other = other->next) {
    __OSUnbindImports(other, module);
  }
  OSNotifyUnlink(module);

  move_entry_points(module, -1);
  move_imports(module, -(u32)module);
  ((OSSectionInfo *)module->sectionInfoOffset)[module->bssSection].offset = 0;
  module->bssSection = 0;
  move_sections(module, -(u32)module);
  move_tables(module, -(u32)module);
  return 1;
}
