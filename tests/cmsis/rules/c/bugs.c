/* Each NAME has a bug that shows under NAME_irq, unless its argument says to fix it. */
#include "common.h"

volatile uint32_t ticks, count = 1, flag, other, sink;
volatile uint64_t time64 = 0xffffffff, out64, later64;
void tick(void) { ticks++; }
void count_up(void) { count++; }
void time_up(void) { time64++, other++; }
void set_flag(void) { flag = 1; }
#define UNLESS_FIXED(...) do { if (fixed) DISABLE(); __VA_ARGS__; ENABLE(); } while (0)

/* Two loads, since an LDRD would start again. */
static uint64_t halves_of(volatile void *at) {
  uint32_t low = ((volatile uint32_t *)at)[0];
  return (uint64_t)((volatile uint32_t *)at)[1] << 32 | low;
}

void increment(int fixed) { UNLESS_FIXED(count++); }
APART uint32_t plus_one(uint32_t n) { return n + 1; }
void through_call(int fixed) { UNLESS_FIXED(count = plus_one(count)); }
void second_read(int fixed) { UNLESS_FIXED(uint32_t n = count; DISABLE(); if (count) count = n + 1); }
void take_and_clear(int fixed) { UNLESS_FIXED(uint32_t n = count; count = 0; sink = n); }
void take_if_positive(int fixed) { UNLESS_FIXED(int32_t n = count; if (n > 0) count = 0, sink = n); }
void clear_all_bits(int fixed) { UNLESS_FIXED(if (count & 1) sink = 1, count = 0); }
void across_sleep(int fixed) {
  start_ticks();
  uint32_t n = count;
  WFI();
  MASKED(count = (fixed ? count : n) + 1);
}
struct node { struct node *volatile next; } nodes[3] = {{nodes + 1}, {nodes + 2}}, *volatile head = nodes;
void pop_node(void) { head = head->next; }
void pop(int fixed) { UNLESS_FIXED(pop_node()); }

void torn_copy(int fixed) { UNLESS_FIXED(out64 = halves_of(&time64)); }
void torn_logger(int fixed) {
  UNLESS_FIXED(uint64_t now = halves_of(&time64); uint32_t n = other; out64 = now, sink = n);
  MASKED(later64 = time64);
}
void torn_timeout(int fixed) {
  if (fixed) DISABLE();
  int is_late = halves_of(&time64) > 0x100000010;
  MASKED((void)time64);
  if (is_late) flag = 1;
}
volatile uint64_t deadline = 0xffffffff, now64 = 16;
void expire(void) { if (count && now64 >= deadline) flag = 1; }
void torn_rearm(int fixed) {
  volatile uint32_t *halves = (volatile uint32_t *)&deadline;
  UNLESS_FIXED(halves[0] = 5, halves[1] = 1);
  count = 2;
}
volatile union { uint64_t all; uint32_t words[2]; } both = {0xffffffff};
void both_up(void) { both.all++; }
void torn_union(int fixed) { UNLESS_FIXED(out64 = halves_of(&both)); }
volatile struct { uint64_t time : 40, flags : 8; } stamp = {0xffffffff, 0};
void stamp_up(void) { ((volatile uint32_t *)&stamp)[0] = 0, ((volatile uint32_t *)&stamp)[1] = 1; }
void torn_field(int fixed) { UNLESS_FIXED(out64 = halves_of(&stamp)); }

void stale_sleep(int fixed) { start_ticks(); UNLESS_FIXED(if (!flag) WFI()); }
APART void enter_sleep(void) { REG(0xe000ed10) = 0; WFI(); }
void stale_of_two(int fixed) { start_ticks(); UNLESS_FIXED(if (!flag && !other) enter_sleep()); }

uint8_t *volatile target;
void fill_target(void) { if (target) *target = 7, target = 0; }
APART int read_reply(int fixed) {
  uint8_t reply[96];
  reply[0] = 0;
  target = reply;
  for (int i = 0; i < 2 && target; i++) {}
  if (fixed) target = 0;
  return ((volatile uint8_t *)reply)[0];
}
void dead_frame(int fixed) { sink = read_reply(fixed); }

APART int receive(int fixed) {
  uint8_t reply[96];
  STREAM5(4) = 2, STREAM5(8) = (uint32_t)&USART2(4), STREAM5(12) = (uint32_t)reply, STREAM5(0) = 0x401;
  USART2(20) = 1 << 6, USART2(12) = 0x2004;
  for (int i = 0; i < 2 && STREAM5(4); i++) {}
  if (fixed) STREAM5(0) = 0;
  return 0;
}
void dead_dma(int fixed) { sink = receive(fixed); }

__attribute__((naked)) void spoil(void) { __asm__(".syntax unified; movs r4, #9; bx lr"); }
__attribute__((naked)) void keep(void) { __asm__(".syntax unified; push {r4, lr}; movs r4, #9; pop {r4, pc}"); }
void spoilt(int fixed) {
  register uint32_t kept __asm__("r4") = fixed + 1;
  __asm__ volatile("str %0, [%1]; str %0, [%1]" : "+l"(kept) : "l"(&sink) : "memory");
}

APART void use_stack(int words) {
  uint32_t local[words];
  ESCAPE(local);
}
void overflow(int fixed) { use_stack(fixed ? 8 : 8190); }

/* The compare's flag rises between the read and the write. */
void lost_flag(int fixed) {
  TIM3(ARR) = 99, TIM3(CCR1) = 50, TIM3(CR1) = 1;
  if (fixed) TIM3(SR) = ~1u;
  else TIM3(SR) &= ~1u;
}

void slow(void) { for (int i = 0; i < 300; i++) __asm__ volatile("nop"); }
void missed_compare(int fixed) { TIM3(CR1) = 1; UNLESS_FIXED(TIM3(CCR1) = TIM3(CNT) + 200); }

__attribute__((section(".isr_vector"))) void (*const vectors[])(void) = {(void (*)(void))0x20008000, tick};

#ifdef __ARM_FP
void use_float(void) { __asm__ volatile("vmov s0, %0" ::"r"(9) : "s0"); }
void spoilt_float(int keeps_stacking) {
  if (!keeps_stacking) REG(0xe000ef34) = 0;
  __asm__ volatile("vmov s0, %0; vstr s0, [%0]; vadd.f32 s0, s0; vstr s0, [%0]" ::"r"(&sink) : "s0", "memory");
}
#endif
