/* Sums up what integer and float instructions make of pseudo-random operands. */
#include "os.h"

static u32 state = 1, sum;

static u32 next(void) { return state = state * 1664525 + 1013904223; }
static void add(u32 value) { sum = (sum << 5 | sum >> 27) ^ value; }
static void add64(u64 value) { add(value), add(value >> 32); }

int main(void) {
  for (int i = 0; i < 2000; i++) {
    u32 a = next(), b = next() >> (i & 31) | 1;
    s32 s = a, t = i & 1 ? b : -b;
    long long wide = (long long)s * t;
    struct __attribute__((packed)) { u8 byte; u32 word; short half; } volatile odd = {a, b, s};
    add(a + b), add(a - b), add(a * b), add(a / b), add(s / t), add(s % 7), add(s / 16), add(-s);
    add(a & ~b), add(~(a | b)), add(~(a ^ b)), add(a | ~b), add(~(a & b)), add(__builtin_clz(b));
    add(a << (i & 31)), add(a >> (i & 31)), add(s >> (i & 31)), add((signed char)a), add((short)a);
    add(a < b), add(s < t), add(s >= 0), add(a == b), add(s > t ? s : t), add(__builtin_bswap32(a));
    add64(wide), add64((u64)a * b), add64(wide + a), add64(a - wide), add64(-wide), add64(wide - 1);
    add64(wide >> (i & 63)), add64((u64)wide / b), add(odd.byte + odd.word + odd.half);
    volatile float x = (short)a / 8.0f, y = (short)b + 0.5f;
    volatile double z = t;
    add((s32)(x * y)), add((s32)(x / y * 64)), add((s32)(x - y)), add((s32)-x);
    add(__builtin_fabsf(x)), add(x <= y), add(x != z);
    add((s32)(z / 4 / y)), add((s32)(float)(z / 4)), add((u32)(z * 0.25 + 1e9));
  }
  OSReport("%08x\n", sum);
  for (;;) {
  }
}
