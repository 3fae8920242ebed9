// Is only read, never run. GCC's debug info and its mangled names spell these types differently.
struct Base { virtual int get() = 0; };
template <typename T> struct Box : Base { int get() override { return sizeof(T); } };
template <typename T, T N> struct Fixed : Base { int get() override { return N; } };
namespace operators { enum Mode { On = 1 }; int level; }

Box<unsigned short> a;
Box<long> b;
Box<Box<unsigned long long>> c;
Box<const unsigned long *> d;
Box<signed char> e;
Box<char> f;
Box<double> g;
Fixed<unsigned, 3> h;
Fixed<long, -3> i;
Fixed<char, 'a'> j;
Fixed<char, '\n'> k;
Fixed<unsigned char, 200> l;
Fixed<signed char, -2> m;
Fixed<bool, true> n;
Fixed<operators::Mode, operators::On> o;

char *const names[2] = {};
int *const volatile port = nullptr;
void (*const handlers[2])() = {};
int Base::*const field = nullptr;
const volatile short (*rows)[3];

int main() { return operators::level; }
