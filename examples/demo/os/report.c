/* Text goes to the debug serial port, which Dolphin shows in its log as OSREPORT. */
#include <stdarg.h>

#include "internal.h"

#define EXI(offset) (*(volatile u32 *)(0xCC006800 + (offset)))

/* The names end in printf because umbra's stub prints too: see the Wii's limits on breakpoints. */

static void send_printf(u32 bytes, u32 count) {
  EXI(0x10) = bytes;
  EXI(0x0C) = (count - 1) << 4 | 5;
  while (EXI(0x0C) & 1) {
  }
}

static void char_printf(char c) {
  EXI(0) = 0x130; /* select the serial port's chip */
  send_printf(0xA0010000, 4);
  send_printf((u32)(c == '\n' ? '\r' : c) << 24, 1);
  EXI(0) = 0;
}

static void number_printf(u32 value, u32 base, int width, char padding) {
  if (value >= base) number_printf(value / base, base, width - 1, padding);
  else while (--width > 0) char_printf(padding);
  char_printf("0123456789abcdef"[value % base]);
}

/* Apart from the rest, which exception handlers call with the FPU off. */
static void float_printf(va_list *arguments) {
  double value = va_arg(*arguments, double);
  if (value < 0) char_printf('-');
  int hundredths = __builtin_fabs(value) * 100 + 0.5;
  number_printf(hundredths / 100, 10, 0, 0);
  char_printf('.');
  number_printf(hundredths % 100, 10, 2, '0');
}

static void list_printf(const char *at, va_list *arguments) {
  for (; *at; at++) {
    if (*at != '%') {
      char_printf(*at);
      continue;
    }
    char padding = *++at == '0' ? '0' : ' ';
    int width = 0;
    while (*at >= '0' && *at <= '9') width = width * 10 + *at++ - '0';
    if (!*at) return;

    if (*at == 'd') {
      int value = va_arg(*arguments, int);
      if (value < 0) char_printf('-');
      number_printf(value < 0 ? -(u32)value : (u32)value, 10, width, padding);
    } else if (*at == 'u' || *at == 'x') {
      number_printf(va_arg(*arguments, u32), *at == 'x' ? 16 : 10, width, padding);
    } else if (*at == 's') {
      const char *text = va_arg(*arguments, const char *);
      while ((u32)text >> 28 == 8 && *text) char_printf(*text++);
    } else if (*at == 'f') {
      float_printf(arguments);
    } else {
      char_printf(*at == 'c' ? va_arg(*arguments, int) : *at);
    }
  }
}

void OSReport(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  int enabled = OSDisableInterrupts();
  list_printf(format, &arguments);
  OSRestoreInterrupts(enabled);
  va_end(arguments);
}

void OSPanic(const char *file, int line, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  OSDisableInterrupts();
  list_printf(format, &arguments);
  va_end(arguments);
  OSReport(" in \"%s\" on line %d.\n", file, line);
  PPCHalt();
}
