#pragma once
#ifdef __cplusplus
extern "C" {
#endif
int printf(const char* format, ...);
int puts(const char* text);
int _write_r(void* state, int file, const char* text, int length);
void SYS_Report(const char* format, ...);
void exit(int status);
void abort(void);
void __assert_func(const char* file, int line, const char* function, const char* expression);
#ifdef __cplusplus
}
#endif

#define assert(test) ((test) ? (void)0 : __assert_func(__FILE__, __LINE__, __func__, #test))
