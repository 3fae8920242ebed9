extern void (*gModuleTick)(int);

static void think(int count) {
  for (volatile int i = 0; i < count; i++) {}
}

void _prolog(void) { gModuleTick = think; }
