#include "os.h"

int called_back(void) {
  return 1; // @called
}

int main(void) {
  register int kept = 1234;
  LoadModule("guest", MODULE_AREA);
  return kept;
}
