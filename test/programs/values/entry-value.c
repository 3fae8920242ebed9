volatile unsigned port;
unsigned long long wide;
__attribute__((noipa)) void wait(void) { port++; }
__attribute__((noipa)) void paint(unsigned char stage, unsigned char colour, unsigned char last) {
  port = stage * 65536 + colour * 256 + last;
  wait();
  port = 0;  // @look
}
int main(void) {
  paint(2, 9, 4);
  for (;;) {}
}
