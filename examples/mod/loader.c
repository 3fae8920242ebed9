/* Stands for the Gecko code with which a real mod gets into its game. It is called in place of main. */
#include "os.h"

__asm__(".data; .balign 32; rel: .incbin \"mod.rel\"; .balign 32; bss: .space 0x1000; .text");
extern OSModuleHeader rel;
extern char bss[];
int main(void);

int load(void) {
  OSLink(&rel, bss);
  ((void (*)(void))rel.prolog)();
  return main();
}
