// Only declares State, which left.c and right.c each define in their own way.
volatile int sink;
struct State *unknown;
void *handle(void) { return unknown; }
