#include "os.h"

int called_back(void);
int total;

void _prolog(void) {
  register int first = called_back();
  total = first + called_back();
  OSPanic("guest.c", 9, "total %d", total); // @panic
}
