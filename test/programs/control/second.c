extern int (*gEntry)(int);

int gCount = 50;
static int sWhich = 222;

static int enter(int value) {
  gCount += value; // @enter
  return gCount;
}

void _prolog(void) {
  gEntry = enter; // @prolog
  sWhich++;
}
