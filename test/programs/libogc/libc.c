/* The paths that text and the end of a program take through newlib. It formats only %d. */
#include <stdarg.h>
#include "libc.h"
#line 1 "/opt/devkitpro/newlib/libc.c"
int _write_r(void* state, int file, const char* text, int length) { return length; }

static char line[128];
static int used;

static void put(char letter) {
  line[used++] = letter;
  if (letter == '\n') _write_r(0, 1, line, used), used = 0;
}

static void format(const char* text, va_list values) {
  for (; *text; text++) put(*text == '%' ? (text++, '0' + va_arg(values, int)) : *text);
}

int printf(const char* text, ...) {
  va_list values;
  va_start(values, text);
  format(text, values);
  return 0;
}

int puts(const char* text) {
  while (*text) put(*text++);
  put('\n');
  return 0;
}

/* It goes by way of stdout here, as after a redirection, which must not show it twice. */
void SYS_Report(const char* text, ...) {
  va_list values;
  va_start(values, text);
  format(text, values);
}

void _exit(int status) {
  for (;;) asm volatile("" : : "r"(status));
}

void exit(int status) { _exit(status); }
void abort(void) { _exit(1); }
void __assert_func(const char* file, int at, const char* function, const char* expression) { abort(); }
