/* Locates an RSO as the Wii's SDK does. The module imports nothing, so there is no linking. */
#include <stdint.h>
#include "runtime.h"

typedef struct Header {
  struct Header *next, *previous;
  uint32_t sectionCount, sections, name, nameSize, version, bssSize;
  uint8_t prologSection, epilogSection, unresolvedSection, bssSection;
  uint32_t prolog, epilog, unresolved, relocations, relocationsSize, external, externalSize;
  uint32_t exports, exportsSize, exportNames, imports, importsSize, importNames;
} Header;

#define FILE ((void*)0x81000000)
#define START(header, index) ((uint32_t*)(header)->sections)[2 * (index)]

Header* __RSOObjectInfoList[2];
static char bss[256];
void* memcpy(void*, const void*, unsigned);

void RSONotifyModuleLoaded(Header* header) {}
void RSONotifyModuleUnloaded(Header* header) {}

static void relocate(Header* header) {
  uint32_t* each = (uint32_t*)(header->relocations + (uint32_t)header);
  for (uint32_t left = header->relocationsSize; left; left -= 12, each += 3) {
    uint32_t at = (uint32_t)header + each[0], to = START(header, each[1] >> 8) + each[2];
    uint8_t type = each[1];
    if (type == 1) *(uint32_t*)at = to;
    if (type == 4) *(uint16_t*)at = to;
    if (type == 6) *(uint16_t*)at = (to + 0x8000) >> 16;
    if (type == 10) *(uint32_t*)at |= (to - at) & 0x3fffffc;
  }
  for (uint32_t at = (uint32_t)header; at < (uint32_t)header + 0x1000; at += 32)
    asm volatile("dcbst 0,%0; sync; icbi 0,%0" : : "r"(at) : "memory");
}

void locate(Header* header) {
  uint32_t base = (uint32_t)header;
  header->sections += base, header->name += base, header->exports += base, header->exportNames += base;
  for (uint32_t i = 1; i < header->sectionCount; i++) {
    if (START(header, i)) START(header, i) += base;
    else if ((&START(header, i))[1]) header->bssSection = i, START(header, i) = (uint32_t)bss;
  }
  header->prolog += START(header, header->prologSection);
  relocate(header);
  RSONotifyModuleLoaded(header);
}

void unlocate(Header* header) {
  uint32_t base = (uint32_t)header;
  RSONotifyModuleUnloaded(header);
  header->sections -= base, header->name -= base, header->exports -= base, header->exportNames -= base;
  header->bssSection = 0;
}

int callback(int value) {
  return value + 1; // @callback
}

int main(void) {
  for (uint32_t round = 0;; round++) {
    Header* header = (Header*)(0x80900000 + round % 2 * 0x2000);
    umbra_gdb_poll();
    memcpy(header, FILE, 0x1000);
    locate(header);
    __RSOObjectInfoList[0] = header;
    ((void (*)(void*))header->prolog)(callback);
    __RSOObjectInfoList[0] = 0;
    unlocate(header);
    umbra_gdb_poll(); // @gone
  }
}
