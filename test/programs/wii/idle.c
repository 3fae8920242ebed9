/* Like most games, it is idle when the retrace comes. */
#include "os.h"

volatile u32 retraces;

static void on_retrace(u32 frames) {
  retraces = frames; // @callback
}

int main(void) {
  VISetPostRetraceCallback(on_retrace);
  for (;;) {
    umbra_gdb_poll();
    VIWaitForRetrace(); // @wait
  }
}
