int lives = 4;

int play(int (*callback)(int)) { return 2 * callback(lives); }

void _prolog(int (*callback)(int)) {
  lives = play(callback); // @prolog
}
