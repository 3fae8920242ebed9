// apple.c and berry.c compile to the same layout, so their variables share addresses.
extern void (*update)(void);

static int score = 22; // @score
int berryTicks;

static void tick(void) {
  berryTicks += score; // @tick
}

void _prolog(void) { update = tick; }
