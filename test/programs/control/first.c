extern int (*gEntry)(int);
int in_library(int value);

int gCount;
static int sWhich = 111;

static int enter(int value) {
  gCount += value;          // @enter
  return in_library(value); // @call-library
} // @enter-end

void _prolog(void) {
  gEntry = enter; // @prolog
  sWhich++;
}
