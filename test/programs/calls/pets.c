int gPets = 3;

int countPets(int more) { return gPets += more; }

void _prolog(void) {}
