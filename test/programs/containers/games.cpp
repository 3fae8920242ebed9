// Classes with the names and layouts of the games' own containers.
#include "runtime.h"

struct Actor { int id; virtual int kind() { return 0; } };

struct JSUPtrList;
struct JSUPtrLink { void* mObject; JSUPtrList* mList; JSUPtrLink *mPrev, *mNext; };
struct JSUPtrList { JSUPtrLink *mHead, *mTail; unsigned mLength; };
template <class T> struct JSULink : JSUPtrLink {};
template <class T> struct JSUList : JSUPtrList {};
template <class T> struct JSUTree : JSUList<T>, JSULink<T> {};

struct Ring { Ring *next, *previous; };
namespace JGadget {
template <class T, int I> struct TLinkList { unsigned count; Ring sentinel; };
template <class T> struct TVector { char allocator; T *begin, *end; unsigned capacity; };
}
namespace nw4r::ut {
struct List { void *head, *tail; unsigned short count, offset; };
template <class T, int O> struct LinkList { unsigned count; Ring sentinel; };
}
namespace std {
template <class T> struct __vector_pod { unsigned capacity_, size_; T* data_; };
template <class T> struct vector : __vector_pod<T> {};
}
namespace rstl {
template <class T> struct vector { int allocator, count, capacity; T* items; };
template <class T, int N> struct reserved_vector { int count; unsigned char data[N * sizeof(T)]; };
template <class T> struct basic_string { const T* text; int* shared; unsigned size; int allocator; };
template <class T> struct list {
  struct node { node *previous, *next; T item; };
  int allocator;
  node *first, *end, *emptyPrevious, *emptyNext;
  int count;
};
}
typedef float Mtx[3][4];
struct MTX34 { union { struct { float _00, _01, _02, _03, _10, _11, _12, _13, _20, _21, _22, _23; }; Mtx m; }; };

struct Wolf : Actor {
  int kind() override { return 1; }
  Ring gadget, linked;
  void *previous, *next;
};
Wolf gA, gB;

extern JSUList<Actor> gJsu;
extern JSUPtrLink gSecond;
JSUPtrLink gFirst = {&gA, &gJsu, nullptr, &gSecond}, gSecond = {&gB, &gJsu, &gFirst, nullptr};
JSUList<Actor> gJsu = {{&gFirst, &gSecond, 2}};
JSUPtrList gUntyped;
JSUTree<Actor> gTree;
JGadget::TLinkList<Wolf, -8> gGadget;
nw4r::ut::LinkList<Wolf, 16> gLinked;
nw4r::ut::List gList = {&gA, &gB, 2, 24};
short gItems[4] = {4, 5, 6};
JGadget::TVector<short> gVector = {0, gItems, gItems + 3, 4};
std::vector<short> gMsl = {{4, 3, gItems}};
rstl::vector<short> gRetro = {0, 3, 4, gItems};
rstl::reserved_vector<short, 4> gReserved = {2, {0, 7, 0, 8}};
rstl::basic_string<char> gText = {"Samus Aran", nullptr, 5};
rstl::list<int> gRetroList;
rstl::list<int>::node gNode;
MTX34 gMatrix = {{{1, 0, 0, 5, 0, 1, 0, 6, 0, 0, 1, 7}}};

static void join(Ring& sentinel, Ring& a, Ring& b) {
  sentinel = {&a, &b}, a = {&b, &sentinel}, b = {&sentinel, &a};
}

static void show(Mtx m) {
  for (;;) umbra_gdb_poll(); // @look
}

int main() {
  gA.id = 1, gB.id = 2;
  gUntyped = gTree.JSUList<Actor>::operator=(gJsu);
  gGadget.count = gLinked.count = 2;
  join(gGadget.sentinel, gA.gadget, gB.gadget);
  join(gLinked.sentinel, gA.linked, gB.linked);
  gA.next = &gB, gB.previous = &gA;
  auto* end = (rstl::list<int>::node*)&gRetroList.emptyPrevious;
  gNode = {end, end, 9};
  gRetroList = {0, &gNode, end, &gNode, &gNode, 1};
  show(gMatrix.m);
}
