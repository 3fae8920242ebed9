#include "internal.h"

enum {
  ADDR32 = 1, ADDR16_LO = 4, ADDR16_HI = 5, ADDR16_HA = 6, REL24 = 10,
  SKIP = 201, NEXT_SECTION = 202, END = 203,
};

typedef struct {
  u16 step;
  u8 type, section;
  u32 addend;
} Relocation;

static void patch(u32 place, u8 type, u32 target) {
  u32 *word = (u32 *)place;
  u16 *half = (u16 *)place;
  if (type == ADDR32) *word = target;
  else if (type == ADDR16_LO) *half = target;
  else if (type == ADDR16_HI) *half = target >> 16;
  else if (type == ADDR16_HA) *half = (target + 0x8000) >> 16;
  else if (type == REL24) *word = (*word & 0xFC000003) | ((target - place) & 0x03FFFFFC);
  else OSReport("OSLink: relocation type %d is not supported\n", type);
}

static Relocation *relocations_for(OSModuleHeader *user, u32 id) {
  OSImportInfo *imports = (OSImportInfo *)user->impOffset;
  for (u32 i = 0; i < user->impSize / sizeof *imports; i++) {
    if (imports[i].id == id) return (Relocation *)imports[i].offset;
  }
  return 0;
}

static void flush_code(OSModuleHeader *module) {
  OSSectionInfo *sections = (OSSectionInfo *)module->sectionInfoOffset;
  for (u32 i = 1; i < module->numSections; i++) {
    if (!(sections[i].offset & 1)) continue;
    DCFlushRange((void *)SECTION_ADDRESS(module, i), sections[i].size);
    ICInvalidateRange((void *)SECTION_ADDRESS(module, i), sections[i].size);
  }
}

static void relocate(OSModuleHeader *user, OSModuleHeader *provider, int bind) {
  Relocation *each = relocations_for(user, provider ? provider->id : 0);
  if (!each) return;
  for (u32 place = 0; each->type != END; each++) {
    place += each->step;
    if (each->type == SKIP) continue;
    if (each->type == NEXT_SECTION) {
      place = SECTION_ADDRESS(user, each->section);
    } else if (bind) {
      u32 base = provider ? SECTION_ADDRESS(provider, each->section) : 0;
      patch(place, each->type, base + each->addend);
    } else {
      patch(place, each->type, each->type == REL24 ? user->unresolved : 0);
    }
  }
  flush_code(user);
}

void __OSBindImports(OSModuleHeader *user, OSModuleHeader *provider) {
  relocate(user, provider, 1);
}

void __OSUnbindImports(OSModuleHeader *user, OSModuleHeader *provider) {
  relocate(user, provider, 0);
}
