/* `user` calls `provider`, which is linked after it, unlinked, and linked again elsewhere. */
#include "os.h"

int (*gAsk)(int);

int main(void) {
  OSModuleHeader *user = LoadModuleFixed("user", MODULE_AREA);
  for (int turn = 1; turn <= 2; turn++) {
    OSModuleHeader *provider = LoadModule("provider", MODULE_AREA + turn * 0x9000);
    OSReport("v%u gives %d\n", provider->version, gAsk(turn + 2));
    UnloadModule(provider);
  }
  OSReport("bss within the file: %d\n", user->fixSize - (u32)user < ReadModule("user", MODULE_AREA + 0x9000));
  gAsk(0);
}
