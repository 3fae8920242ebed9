// Types that two units share. Only second.cpp defines Opaque and Keyed's key function.
namespace geo {
struct Point { short x, y; };
enum Side { Left = -1, Right = 200 };
enum class Mask : unsigned long long { None, All = ~0ull };
template <typename T, int N> struct Row { T cells[N]; static int made; };
template <typename T, int N> int Row<T, N>::made = N;
inline namespace v2 { extern int version; }
}

struct Opaque;
struct Keyed { virtual int key(); int serial; };

struct Flags { unsigned char tag; unsigned low : 3; int wide : 20; unsigned short last : 9; };
struct __attribute__((packed)) Packed { char first; unsigned straddles : 30; };

struct Root { int root; };
struct West : virtual Root { int west; };
struct East : virtual Root { int east; };
struct Diamond : West, East {
  static const int limit = -7;
  static int count;
  union { int whole; char parts[2][2]; };
  int Root::*field;
  int (Keyed::*method)();
  void (*callback)(const char *, ...);
  int operator()(int value) const;
  char tail[0];
};

__attribute__((noinline)) inline int shared(int value) {
  static int calls;
  return calls += value; // @shared
}

inline __attribute__((always_inline)) int clamp(int value, int top) {
  int excess = value - top;
  return excess > 0 ? top : value;
}

int second(Opaque *opaque, float scale, long long big);
