#pragma once

#ifdef __cplusplus
extern "C" {
#endif

/* Keeps a function a real call at -O2. */
#define CALLED __attribute__((noipa))

int walk_recursion(int round);
int walk_switches(int round);
int walk_tail_calls(int round);
int walk_inlining(int round);
int walk_data(int round);
int walk_classes(int round);

#ifdef __cplusplus
}
#endif
