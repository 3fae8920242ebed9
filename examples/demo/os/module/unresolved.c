#include "../os.h"

/* Part of every module: its calls to a module that is not loaded end here. */
void _unresolved(void) { OSPanic(__FILE__, __LINE__, "A call to a module that is not loaded"); }
