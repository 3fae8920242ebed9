int calls = 3;

int modHook(int coins) {
  int doubled = coins * 2;
  calls++; // @mod
  return doubled;
}
