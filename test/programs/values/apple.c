// apple.c and berry.c compile to the same layout, so their variables share addresses.
extern void (*update)(void);

static int score = 11; // @score
int appleTicks;

static void tick(void) {
  appleTicks += score; // @tick
}

void _prolog(void) { update = tick; }
