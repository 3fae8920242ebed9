void codewarrior_shapes(void), shapes_O0(void), shapes_O2(void), shapes_Os(void);

void run_all(void) {
  codewarrior_shapes();
  shapes_O0();
  shapes_O2();
  shapes_Os();
}
