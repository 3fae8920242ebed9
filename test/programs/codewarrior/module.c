#include "os.h"

void exercise(void);

void _prolog(void) {
  RunConstructors(_ctors);
  exercise(); // @exercise
}
