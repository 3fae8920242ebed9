#define KERNEL
#include "kernel.h"

void enter_exception(void);
void (*on_tick)(void);

void install_vector(int number, void (*handler)(void)) {
  uint32_t* code = (uint32_t*)(0x80000000 + 0x100 * number);
  code[0] = 0x7d7043a6;          /* mtsprg0 r11 */
  code[1] = 0x7d9143a6;          /* mtsprg1 r12 */
  code[2] = 0x39600000 | number; /* li r11 */
  code[3] = 0x48000002 | ((uint32_t)enter_exception & 0x01fffffc);
  asm volatile("dcbst 0,%0; sync; icbi 0,%0; isync" : : "r"(code) : "memory");
  ((void (**)(void))0x80000070)[number] = handler;
}

void tick(void) {
  asm volatile("mtdec %0" : : "r"(200000));
  if (on_tick) on_tick();
}
