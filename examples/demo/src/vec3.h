#pragma once

struct Vec3 {
  float x, y, z;

  Vec3 operator+(const Vec3 &other) const { return {x + other.x, y + other.y, z + other.z}; }
  Vec3 operator-(const Vec3 &other) const { return {x - other.x, y - other.y, z - other.z}; }
  Vec3 operator*(float factor) const { return {x * factor, y * factor, z * factor}; }
  float lengthSquared() const { return x * x + y * y + z * z; }
};
