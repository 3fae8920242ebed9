// What libstdc++ expects of a C library. Built without debug info.
typedef __SIZE_TYPE__ Size;

static char* sHeap = (char*)0x80800000;

void* operator new(Size size) { return (sHeap += (size + 7) & ~7) - ((size + 7) & ~7); }
void operator delete(void*) noexcept {}
void operator delete(void*, Size) noexcept {}

extern "C" {
char __libc_single_threaded = 1;

__attribute__((weak)) void* memmove(void* to, const void* from, Size size) {
  volatile char *a = (char*)to, *b = (char*)from;
  if (a < b) while (size--) *a++ = *b++;
  else while (size--) a[size] = b[size];
  return to;
}
__attribute__((weak)) int memcmp(const void* a, const void* b, Size size) {
  for (Size i = 0; i < size; i++)
    if (int by = ((volatile unsigned char*)a)[i] - ((unsigned char*)b)[i]) return by;
  return 0;
}
__attribute__((weak)) Size strlen(const volatile char* text) {
  Size size = 0;
  while (text[size]) size++;
  return size;
}
double floor(double value) { return (int)value; }
double ceil(double value) { return (int)value + (value > (int)value); }
void __cxa_pure_virtual() { __builtin_trap(); }
}

namespace std {
void __throw_length_error(const char*) { __builtin_trap(); }
void __throw_logic_error(const char*) { __builtin_trap(); }
void __throw_out_of_range_fmt(const char*, ...) { __builtin_trap(); }
void __throw_bad_alloc() { __builtin_trap(); }
void __throw_bad_array_new_length() { __builtin_trap(); }
void __throw_bad_function_call() { __builtin_trap(); }
void terminate() { __builtin_trap(); }
// The library's own would bring in threads and exceptions.
class type_info;
struct _Sp_make_shared_tag { static bool _S_eq(const type_info&) noexcept; };
bool _Sp_make_shared_tag::_S_eq(const type_info&) noexcept { return false; }
}
