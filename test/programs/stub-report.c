/* Shows that it runs without a debugger: Dolphin logs the calls of a function of this name. */

void OSReport(const char *format, ...) {}

int main(void) {
  OSReport("still running\n");
  return 0;
}
