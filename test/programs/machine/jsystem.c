/* What a game on the SDK and JSystem looks like after a crash, staged by hand. */
#include "os.h"

struct { void *callback; u16 error; OSContext *context; u32 dsisr, dar; } exCallbackObject;
static OSContext context;

void OSExceptionVector(void) { __asm__ volatile("rlwinm. 5, 5, 0, 30, 30" : : : "r5", "cr0"); }
void __OSUnhandledException(u8 exception, OSContext *saved, u32 dsisr, u32 dar) {}
void OSReceiveMessage(void) {}
void run__12JUTExceptionFv(void) { OSReceiveMessage(); }

static void victim(void) {
  __asm__ volatile("stmw 0, 0(%0); bcl 20, 31, 1f; 1: lwz 0, 0(%0); mflr 0; stw 0, 0x198(%0); nop" : : "b"(&context) : "r0", "lr", "memory"); // @victim
  __OSUnhandledException(2, &context, 0, 0xbad);
  exCallbackObject.error = 2;
  exCallbackObject.context = &context;
  exCallbackObject.dar = 0x24;
  run__12JUTExceptionFv();
}

int main(void) {
  victim();
  return 0;
}
