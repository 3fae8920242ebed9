extern int (*gAsk)(int);
extern int gCalls;
int provide(int key);

static int asked;

static int ask(int key) {
  int answer = provide(key);
  return answer + 10 * gCalls + ++asked;
}

void _prolog(void) { gAsk = ask; }
