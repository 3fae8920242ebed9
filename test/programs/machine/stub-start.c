/* Stands for umbra's game half, whose request to the fork never comes back. */
volatile int asked;
void umbra_gdb_auto_start(unsigned short port) {
  for (asked = port; asked;) {}
}
void started(void) {} // @started
int main(void) {
  umbra_gdb_auto_start(2159);
  for (;;) started();
}
