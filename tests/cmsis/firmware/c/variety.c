/* What compilers and their flags describe in different ways. */
#include <stdarg.h>
#include <stdint.h>

typedef enum { BELOW = -3, ABOVE = 4 } Level;
typedef struct { float x, y; } Point;
typedef struct __attribute__((packed)) { uint64_t wide; } Packed;
typedef struct __attribute__((aligned(8))) { uint32_t a, b; } Aligned;
typedef struct { uint32_t a __attribute__((aligned(8))), b; } AlignedMember;
typedef struct __attribute__((aligned(8))) { float only; } Padded;

Level level = BELOW;
Point origin = {1.5f, -2.5f};
Packed packed = {0x200000003};
Aligned aligned = {5, 6};
AlignedMember aligned_member = {7, 8};
Padded padded = {2.5f};
__fp16 half = 0.75f;

float scale(float x, int by) { return x * by; }
Point swap(Point p) { return (Point){p.y, p.x}; }
Level lower(void) { return BELOW; }
uint32_t take_packed(int n, Packed p) { return n + 10 * (p.wide >> 32) + 100 * p.wide; }
uint32_t take_aligned(int n, Aligned s) { return n + 10 * s.a + 100 * s.b; }
uint32_t take_aligned_member(int n, AlignedMember s) { return n + 10 * s.a + 100 * s.b; }
float take_padded(Padded s, float x) { return s.only - x; }
__attribute__((pcs("aapcs"))) float soft_add(int n, float x) { return n + x; }
__attribute__((pcs("aapcs"))) float soft_constant(void) { return origin.x; }
#ifndef __clang__
__fp16 halve(__fp16 x) { return x / 2; }
#endif

int is_two(int count, ...) {
  va_list rest;
  va_start(rest, count);
  union { double real; uint64_t bits; } it = {va_arg(rest, double)};
  va_end(rest);
  return it.bits == 0x4000000000000000;
}

/* An optimiser may store this as a flag, and drop the unused argument. */
static int mode = 40;
__attribute__((noinline)) static int second(int unused, int n) { return (void)unused, 3 * n + mode; }
int use_statics(int n) {
  if (n == 99) mode = 70;
  return second(n + 1, n) + second(n, n + 5);
}

void fallback(void) { level = ABOVE; }
void first_handler(void) __attribute__((weak, alias("fallback")));
void second_handler(void) __attribute__((weak, alias("fallback")));

uint64_t shift(uint64_t x, int by) { return x << by; }
