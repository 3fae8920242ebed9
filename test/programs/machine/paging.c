/* Pages one segment in on demand, as games with virtual memory do, and then makes a real fault. */
typedef unsigned u32;
#define PAGED 0x70000000u
static u32 table[0x4000] __attribute__((aligned(0x10000)));
static u32 page[0x400] __attribute__((aligned(0x1000))) = {77};
volatile u32 value;

/* Runs untranslated. It writes the entry that main left in r20 and r21 to the address in r22. */
__asm__("handler: stw 21, 4(22); stw 20, 0(22); sync; rfi");
extern u32 handler[];

int main(void) {
  u32 *vector = (u32 *)0x80000300;
  for (int i = 0; i < 4; i++) vector[i] = handler[i];
  __asm__ volatile("dcbf 0, %0; sync; icbi 0, %0; isync" : : "r"(vector));
  for (u32 i = 0; i < 16; i++) __asm__ volatile("mtsrin %0, %1" : : "r"(i == 7 ? 0 : 1u << 31), "r"(i << 28));
  __asm__ volatile("mtsdr1 %0; isync" : : "r"((u32)table & 0x3fffffff));
  register u32 upper __asm__("r20") = 1u << 31;
  register u32 lower __asm__("r21") = ((u32)page & 0x3fffffff) | 0x182;
  register u32 entry __asm__("r22") = (u32)table & 0x3fffffff;
  __asm__ volatile("lwz %0, 0(%1)" : "=r"(value) : "b"(PAGED), "r"(upper), "r"(lower), "r"(entry));
  *(volatile u32 *)0x60000000 = value; // @wild
  for (;;) {}
}
