/* Bugs that only a stack or a register shows, and correct code that looks like them. */
#include "../../../../examples/c/cmsis.h"

#define KEEP __attribute__((noipa))

volatile uint32_t a = 1, b = 2, result, count, flag;
volatile uint32_t *volatile shared;

void count_Handler(void) { count++; }
void flag_Handler(void) { flag = 1; }

__attribute__((naked)) void spoiling_Handler(void) { __asm__("movs r4, #0; bx lr"); }
static KEEP uint32_t get(volatile uint32_t *p) { return *p; }
uint32_t add(void) { return get(&a) + get(&b); }

static KEEP uint32_t *fill(uint32_t *p) { return p[0] = a, p[1] = b, p; }
static KEEP uint32_t *dangle(void) { uint32_t pair[2]; return fill(pair); }
uint32_t read_dead_frame(void) { uint32_t *p = dangle(); return p[0] + p[1]; }

static KEEP uint32_t leave_unset(void) { volatile uint32_t unset[8]; return unset[5]; }
uint32_t read_unset_local(void) { a = 1; return leave_unset(); }

void deep_Handler(void) { volatile uint32_t words[50]; words[0] = 1; count += words[0]; }
static KEEP uint32_t deep(uint32_t x) { volatile uint32_t words[100]; words[5] = x; return words[5]; }
void go_deep(void) { result = deep(a); }

static KEEP void fill_shared_local(void) {
  volatile uint32_t local[16];
  shared = local;
  for (int i = 0; i < 16; i++) local[i] = i;
  shared = 0;
}
void overwrite_old_frames(void) { a = 1; b = 2; a = 3; fill_shared_local(); }

void save_record(void) { flag = 1; result = 42; }
void count_until_flag(void) { while (!flag) count++; }
void count_down(uint32_t polls) { while (!flag && --polls) a; result = polls; }

/* Super-loops. */
void lose_counts(void) { for (;;) if (count) result++, count--; }
void keep_counts(void) {
  for (;;) {
    __disable_irq();
    if (count) result++, count--;
    else __asm__ volatile("wfi");
    __enable_irq();
  }
}
void idle_masked(void) { __disable_irq(); for (;;) a; }
