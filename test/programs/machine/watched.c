struct { unsigned seed; unsigned char pad[28]; } rng __attribute__((aligned(32))) = {0x11223344};
struct { int a, b, c; } saved;
char scratch[32] __attribute__((aligned(32)));
int main(void) {
  rng.seed = 0x55667788; // @start
  __asm__ volatile("li 29,1; li 30,2; li 31,3; stmw 29,0(%0); mr 31,1" : : "b"(&saved) : "r29", "r30", "memory");
  __asm__ volatile("dcbz 0,%0" : : "r"(&rng) : "memory");
  *(volatile unsigned *)((unsigned)&rng.seed | 0x40000000) = 9;
  for (int i = 0; i < 100000; i++) __asm__ volatile("dcbz 0,%0" : : "r"(scratch) : "memory");
  rng.seed = 10;
  for (;;) {}
}
