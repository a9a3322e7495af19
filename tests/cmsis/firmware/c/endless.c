/* The programs of support/endless_soundness.ts, and other code that tests the search's verdicts. */
#include <stdint.h>

#define REG(address) (*(volatile uint32_t *)(address))
#define KEEP __attribute__((noipa))
#define DISABLE() __asm__ volatile("cpsid i" ::: "memory")
#define ENABLE() __asm__ volatile("cpsie i" ::: "memory")

volatile uint32_t table[2048], opened, closed, polls, ticks, is_up, is_broken, has_bug, seen;

void SysTick_Handler(void) { ticks++; }
void Event_Handler(void) { is_broken = has_bug && is_up; }

static KEEP void delay(uint32_t cycles) {
  for (uint32_t start = REG(0xe0001004); REG(0xe0001004) - start < cycles;) {}
}
static KEEP void close(void) { closed++; }

void run(uint32_t words, uint32_t delays, uint32_t masked_ticks, uint32_t inner) {
  for (uint32_t i = 0; i < words; i++) table[i] = i;
  REG(0xe000edfc) = 1 << 24, REG(0xe0001000) = 1;
  while (delays--) delay(100);
  REG(0xe000e014) = 99999, REG(0xe000e010) = 7;
  DISABLE();
  while (polls < masked_ticks) {
    if (REG(0xe000e010) >> 16) polls++;
  }
  ENABLE();
  is_up = 1;
  REG(0xe000e100) = 1;
  closed = 0;
  for (;;) {
    opened++;
    for (uint32_t i = 0; i < inner; i++) table[0] = i;
    close();
  }
}

/* With automatic stacking off, nothing keeps s14. It holds 2 only between the two stores. */
__attribute__((naked)) void Spoiling_Handler(void) { __asm__("movs r0, #0; vmov s14, r0; bx lr"); }
uint32_t hold_float(void) {
  uint32_t value;
  REG(0xe000ef34) = 0;
  table[0] = 0;
  __asm__ volatile("vmov s14, %1; str %1, [%2]; vmov %0, s14; vmov s14, %3"
                   : "=&r"(value) : "r"(2), "r"(table + 1), "r"(0) : "s14", "memory");
  return seen = value;
}

uint32_t stack_pointer_at_store(void) {
  volatile uint32_t room[8];
  uint32_t sp;
  __asm__ volatile("mov %0, sp" : "=r"(sp));
  room[0] = opened = 1;
  opened = 0;
  return sp + room[0] - 1;
}

uint32_t semihost(uint32_t operation, const void *argument) {
  register uint32_t r0 __asm__("r0") = operation;
  register const void *r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
  return r0;
}

void unprototyped() {}
