volatile int total, frames;

void helper(void) {
  frames++; // @helper
}

void work(int amount) {
  int kept = amount * 2;
  asm volatile(".globl work_spare\nwork_spare: nop"); // @hooked
  total += kept;                                      // @after
}

void spin(void) {
  for (;;) work(21); // @work
}

int main(void) { spin(); }
