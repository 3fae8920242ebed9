extern int *volatile gNowhere;
extern void (*gAttack)(int);
int gSprung;

static void spring(int force) {
  gSprung++;
  *gNowhere = force; // @spring
}

void _prolog(void) { gAttack = spring; }
