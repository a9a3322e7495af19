/* Functions to port, and types to declare. */
#include <stdbool.h>
#include <stdint.h>
#define KEEP __attribute__((noinline, used))

#define BIT(n) (1u << (n))
#define PASTE(a, b) a##b
#define TOP_BIT BIT(31)
#define ALL_ONES (~0u)
#define NARROWED ((int8_t)0x1f0 / 3)
#define MIXED (-1 < 1u ? 5 : '\n' + 010)
#define WIDE (PASTE(1, ull) << 40)
#define FROM_ENUM (BODY * sizeof(Vector))
#define TEXT "no integer"
/* The compiler works each out too. */
const int64_t macros[] = {TOP_BIT, ALL_ONES, NARROWED, MIXED, WIDE};

typedef enum { HEAD, BODY = 5, BROKEN = -1 } Phase;
typedef struct { float x, y, z; } Vector;
typedef struct link {
  struct link *next;
  Phase phase;
  union {
    uint32_t word;
    struct { uint8_t low, high; };
  };
  struct { unsigned mode : 3, : 2; int trim : 5; } flags;
  uint8_t grid[2][2] __attribute__((aligned(16)));
  int (*on_done)(struct link *, int);
  uint64_t stamp;
} Link;
typedef struct __attribute__((packed)) { uint8_t id; uint32_t value; } Wire;
typedef union { float real; uint32_t bits; } Pun;
typedef struct { int delete, new; bool in; } class;
struct string { char *text; void *context; };

Link chain = {&chain, BODY, {0x0201}, {5, -3}, {{1, 2}, {3, 4}}, 0, 7};
Wire wire = {1, 0x11223344};
Pun pun;
class function;
struct string name;
uint32_t total;

KEEP int twice(int x) { __asm__ volatile(""); return 2 * x; }
KEEP int apply(int (*fn)(int), int x) { return fn(x) + 1; }
KEEP int factorial(int n) {
  volatile int rest = n > 1 ? factorial(n - 1) : 1;
  return n * rest;
}
KEEP Vector scaled(Vector v, float by) { return (Vector){v.x * by, v.y * by, v.z * by}; }
KEEP Link copy_of(const Link *link) { return *link; }
KEEP void fill(uint8_t *p, int last) { for (volatile int i = 0; i <= last; i++) p[i] = 0xee; }
KEEP uint32_t sum_words(const uint32_t *words, uint32_t n) {
  uint32_t sum = 0;
  while (n--) sum += *words++;
  return sum;
}

KEEP uint32_t elapsed(uint32_t now, uint32_t start) { return now - start; }
KEEP uint32_t halve(uint32_t x) { return x >> 1; }
KEEP uint32_t product(uint32_t a, uint32_t b) { return a * b; }
KEEP int32_t remainder_of(int16_t a) { return a % 7; }
KEEP uint64_t add64(uint64_t a, uint64_t b) { return a + b; }
KEEP float mac(float a, float b, float c) { return a * b + c; }
KEEP uint32_t to_u32(float x) { return (uint32_t)x; }
KEEP int32_t to_s32(float x) { return (int32_t)x; }
KEEP int choose(bool first, Phase phase) { return first ? phase : 0; }
KEEP void count_up(uint8_t by) { total += by; }
KEEP int read_through(const Link *link) { return link->next->phase; }
KEEP const char *skip_spaces(const char *text) {
  while (*text == ' ') text++;
  return text;
}
KEEP int classify(uint32_t code) {
  if (code == 0x600df00d)
    return twice(total);
  return code & 1;
}
