extern int gVisits;

void _prolog(void) {
  gVisits++; // @arrive
}

void never_called(void) {
  gVisits = 0; // @never
}
