// Is only read, never run. Shares the names of its statics and types with right.c.
extern volatile int sink;
static int twin = 1;
struct State { int count, limit; };
static struct State state;
struct State *leftState(void) { return &state; }

int inlinedRight(int value);
int right(int value);
void *handle(void);

static inline int chosen(int kind, int amount) {
  if (kind == 0) {
    const int amount = 77;
    sink = amount;
  }
  return sink = amount;
}

static const char shiftJis[] = "\x83\x41x";

int main(void) {
  int total = chosen(3, sink) + inlinedRight(sink) + right(sink);
  if (sizeof(int) == 2) {
    const int total = 77;
    sink = total;
  }
  sink = (int)handle();
  return total + twin++ + leftState()->count++;
}
