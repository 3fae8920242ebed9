int gCalls;

/* Dense enough for a jump table. */
int provide(int key) {
  gCalls++;
  switch (key) {
  case 0: return 1200;
  case 1: return 700;
  case 2: return 900;
  case 3: return 300;
  case 4: return 400;
  default: return 0;
  }
}
