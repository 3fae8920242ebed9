#pragma once

#include "os.h"

inline void writeBranch(u32 *from, const void *to) {
  *from = 0x48000000 | (((u32)to - (u32)from) & 0x03FFFFFC);
  DCFlushRange(from, 4);
  ICInvalidateRange(from, 4);
}

// Sends a function's callers to `replacement`, and gives a way to call the original.
template <class Function> Function *hook(Function *function, Function *replacement) {
  static u32 trampoline[2];
  u32 *code = (u32 *)function;
  trampoline[0] = code[0];
  DCFlushRange(trampoline, 4);
  ICInvalidateRange(trampoline, 4);
  writeBranch(&trampoline[1], &code[1]);
  writeBranch(code, (void *)replacement);
  return (Function *)trampoline;
}
