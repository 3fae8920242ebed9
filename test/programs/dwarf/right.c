extern volatile int sink;
static int twin = 2;
struct State { float speed; };
static struct State state;

int inlinedRight(int value) {
  static int calls;
  calls += value;
  return twin += calls;
}

__attribute__((noipa)) int right(int value) {
  const char *word = "hey";
  return (state.speed += value) + twin++ + word[1];
}
