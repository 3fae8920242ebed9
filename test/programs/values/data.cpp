// A global of every kind. All are set by the compiler, so they can be read from the file too.
#include "data.h"

char c = 'A';
signed char sc = -100;
unsigned char uc = 200;
short s = -30000;
unsigned short us = 60000;
int i = -7;
unsigned u = 4000000000u;
long l = 2147483647;
unsigned long ul = 33;
long long ll = -9007199254740993LL;
unsigned long long ull = 18446744073709551615ULL;
float f = 0.1f;
double d = -2.5e-3;
bool yes = true;
float specials[] = {__builtin_inff(), -0.0f, __builtin_nanf(""), 16777216.0f, 1e-45f, 3.4028235e38f};

Color color = Blue;
Color noColor = Color(3);
Mode mode = Mode::Back;
Access rights = Access(Read | Run | 0x40);
Vec position = {1, 2.5f, -3};
Vec path[3] = {{1, 2, 3}, {4, 5, 6}, {7, 8, 9}};
int grid[2][3] = {{1, 2, 3}, {4, 5, 6}};
int many[20000] = {5};
Bits bits = {1, -3, 1000, Blue, true, 0x123456789aLL};
Word word = {0x3f800000};
Tagged tagged = {1, {0x00020003}, 4};
Box<Box<int>> nested = {{42}};
Node last = {3, nullptr};
Node ring = {1, &ring};

char name[16] = "Link";
char unterminated[3] = {'a', 'b', 'c'};
const char *greeting = "say \"hi\"\n\x1b[31m";
const char *japanese = "\x83\x8a\x83\x93\x83\x4e";
const char *utf8 = "é→";
const char *binary = "\xff\xfe";
char16_t wide[] = u"Zelda";
unsigned char bytes[4] = {'R', 'A', 'R', 'C'};

int *toInt = &grid[1][1];
Vec *toVec = &path[1];
Vec *nowhere = nullptr;
Vec *wild = (Vec *)0x7e000000;
const char *wildText = (const char *)0xcc006000;
void *opaque = &position;
Hidden *hidden = (Hidden *)&position;
Vec &alias = position;
int &intAlias = i;
int (*callback)(int) = twice;
float Vec::*axis = &Vec::y;
float Vec::*noAxis = nullptr;
int (Shape::*method)() const = &Shape::identify;
int (Shape::*virtualMethod)() const = &Shape::area;

int Shape::count = 2;
Badge badge;
Shape *shape = &badge;
Named *named = &badge;
Pair pair;

namespace game {
int lives = 3;
namespace inner {
enum Phase { Dawn = 7, Dusk };
Phase phase = Dusk;
} // namespace inner
} // namespace game

namespace {
[[gnu::used]] int secret = 99;
}
[[gnu::used]] static int shared = 1;

int twice(int n) {
  static int calls = 10;
  calls++;
  return 2 * n;
}

int Shape::area() const { return 0; }
int Shape::identify() const { return id; }
int Badge::area() const {
  return id * side + count; // @area
}
const char *Named::label() const { return text; }

// Laid out as CodeWarrior does it: a vtable pointer anywhere, and vtables that hold no offsets.
void *carVtable[9] asm("__vt__3Car");
struct Engine {
  int power;
  void *__vptr$;
};
struct Wheel {
  void *__vptr$;
  int radius;
};
struct FrontWheel : Wheel {};
struct BackWheel : Wheel {};
struct Car : Engine, FrontWheel, BackWheel {
  int seats;
};
Car car = {{90, carVtable}, {{carVtable + 3, 1}}, {{carVtable + 6, 2}}, 4};
Engine *engine = &car;
Wheel *wheel = (BackWheel *)&car;
Shape *impostor = (Shape *)(FrontWheel *)&car;

asm(".data; .balign 4; .globl bare; .type bare, @object; .size bare, 12\n"
    "bare: .long 0x3fc00000, 2, 3; .previous");
