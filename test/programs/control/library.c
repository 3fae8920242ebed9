int in_program(int value);

int in_library(int value) {
  int result = in_program(value); // @in-library
  return result;                  // @library-return
}
