// Linked with the real libstdc++. Its unwinder is replaced by one that never finds a handler.
#include <exception>
#include <stdexcept>

extern "C" {
void* malloc(unsigned size) {
  alignas(16) static char heap[0x20000];
  static unsigned used;
  used += (size + 15) & ~15;
  return heap + used - ((size + 15) & ~15);
}
unsigned strlen(const char* text) { return *text ? 1 + strlen(text + 1) : 0; }
int _Unwind_RaiseException(void*) { return 5; }
void* __cxa_get_globals() {
  static int globals[4];
  return globals;
}
}

struct NoSave : std::out_of_range {
  using out_of_range::out_of_range;
};
namespace cave {
struct Collapse {};
}

volatile int scene;

int main() {
  if (scene == 0) throw NoSave("slot 3"); // @derived
  if (scene == 1) throw 42;               // @number
  if (scene == 2) throw "words";          // @text
  throw cave::Collapse();                 // @other
}
