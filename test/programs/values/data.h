#pragma once

enum Color { Red, Green, Blue };
enum class Mode : signed char { Back = -1, Still, Ahead };
enum Access { Read = 1, Write = 2, Run = 4 };
struct Hidden;

struct Vec {
  float x, y, z;
};
struct Bits {
  unsigned on : 1;
  int delta : 5;
  unsigned count : 12;
  Color color : 2;
  bool seen : 1;
  long long big : 40;
};
union Word {
  unsigned bits;
  float real;
  unsigned char bytes[4];
};
struct Tagged {
  int tag;
  union {
    int whole;
    struct {
      short high, low;
    };
  };
  int after;
};
template <typename T> struct Box {
  T item;
};
struct Node {
  int value;
  Node *next;
};

struct Shape {
  static int count;
  static const int SIDES = 4;
  int id = 5;
  virtual int area() const;
  int identify() const;
};
struct Named {
  const char *text = "badge";
  int id = 6;
  virtual const char *label() const;
};
struct Badge : Shape, Named {
  int id = 7;
  int side = 3;
  int area() const override;
};

struct Half {
  int n;
};
struct First : Half {};
struct Second : Half {};
struct Pair : First, Second {
  constexpr Pair() : First{{1}}, Second{{2}} {}
};

extern Shape *shape;
extern Vec position;
int twice(int n);
