// Virtual calls, thunks, constructors, destructors, templates, references and a lambda.
#include "walks.h"

namespace shapes {

static int alive;

class Shape {
public:
  explicit Shape(int id) : mId(id) { alive++; }
  virtual ~Shape() {
    alive--;
  }
  virtual int area() const = 0;
  virtual int corners() const { return 0; }
  int mId;
};

class Scalable {
public:
  virtual void scale(int factor) = 0;
  int mTimesScaled = 0;
};

class Circle : public Shape {
public:
  explicit Circle(int radius) : Shape(1), mRadius(radius) {}
  int area() const override {
    int square = mRadius * mRadius;
    return square * 3;
  }
  int mRadius;
};

class Box : public Shape, public Scalable {
public:
  Box(int width, int height);
  int area() const override { return mWidth * mHeight; }
  int corners() const override { return 4; }
  void scale(int factor) override;
  int mWidth, mHeight;
};

CALLED Box::Box(int width, int height) : Shape(2), mWidth(width) {
  mHeight = height;
}

CALLED void Box::scale(int factor) {
  mWidth *= factor;
  mHeight *= factor;
  mTimesScaled++;
}

CALLED int describe(const Shape &shape) {
  int area = shape.area();
  return area + shape.corners();
}

CALLED void grow(Scalable *thing, int &factor) {
  factor++;
  thing->scale(factor);
}

} // namespace shapes

template <typename T> struct Pair {
  T first, second;
  Pair operator+(const Pair &other) const {
    return {first + other.first, second + other.second};
  }
};

template <typename T> static T larger(const Pair<T> &pair) {
  if (pair.first > pair.second)
    return pair.first;
  return pair.second;
}

int walk_classes(int round) {
  shapes::Circle circle(round % 4);
  shapes::Box box(2, round % 3);
  shapes::Shape *all[] = {&circle, &box};
  int factor = round % 2;
  grow(&box, factor);
  int total = 0;
  for (shapes::Shape *shape : all)
    total += describe(*shape);
  auto weigh = [total, round](int weight) {
    return total + weight * round;
  };
  total = weigh(larger(Pair<int>{total, 9} + Pair<int>{1, round}));
  return total + larger(Pair<float>{0.5f, 2});
}
