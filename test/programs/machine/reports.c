#include <stdarg.h>

#include "runtime.h"

/* As in some games, OSReport is built on OSVReport, and so are its relatives. */
void OSVReport(const char *format, va_list list) {}

#define FORWARD va_list list; va_start(list, format); OSVReport(format, list); va_end(list)
void OSReport(const char *format, ...) { FORWARD; }
void OSReport_Error(const char *format, ...) { FORWARD; }

#define MANY "%d %lld %d %d %d %lld %d|%g %g %g %g %g %g %g %g %.2f %s\n", \
  1, 2LL << 32, 3, 4, 5, -6LL, 7, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.25, "end"

int main(void) {
  OSReport(MANY);
  OSReport_Error(MANY);
  OSReport("\x83\x8a\x83\x93\x83\x4e %s\n", (char *)0x7e000000);
  OSReport((char *)4);
  for (;;) {
    OSReport("flood\n"); // @flood
    umbra_gdb_poll();
  }
}
