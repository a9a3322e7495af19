/* Code that is correct as it is. Each ok_NAME runs under ok_NAME_irq. */
#include "common.h"

#define IDIOM(name, handler, ...) \
  void ok_##name##_irq(void) { handler; } \
  void ok_##name(void) { __VA_ARGS__; }
#define TWICE for (int round = 0; round < 2; round++)
#define SLEEP_UNTIL(condition) MASKED(while (!(condition)) { WFI(); ENABLE(); BARRIER(); DISABLE(); })

volatile uint32_t ticks, count = 1, flag, other, sink, sequence, left, level;
volatile uint64_t time64 = 0xffffffff, out64;
volatile uint32_t *const halves = (volatile uint32_t *)&time64;
void tick(void) { ticks++; }

static uint64_t read_time(void) {
  uint32_t low = halves[0];
  return (uint64_t)halves[1] << 32 | low;
}
APART void sleep_for(uint32_t n) { for (uint32_t from = ticks; ticks - from < n;) WFI(); }
APART void spin_for(uint32_t n) { for (uint32_t from = ticks; ticks - from < n;) {} }
APART uint32_t save_mask(void) {
  uint32_t mask;
  __asm__ volatile("mrs %0, primask; cpsid i" : "=r"(mask) :: "memory");
  return mask;
}
APART void restore_mask(uint32_t mask) { __asm__ volatile("msr primask, %0" :: "r"(mask) : "memory"); }

/* Counters and masks */
IDIOM(masked, count++, MASKED(count++))
IDIOM(nested_masks, count++, uint32_t a = save_mask(), b = save_mask(); count++; restore_mask(b); count--; restore_mask(a))
IDIOM(line_disabled, count++, REG(0xe000e180) = 1; BARRIER(); count++; ISER = 1)
IDIOM(subtract_taken, count++, uint32_t n = count; sink = n; MASKED(count -= n))
IDIOM(clear_seen_bits, count |= 6, uint32_t bits = count; sink = bits; MASKED(count &= ~bits))
IDIOM(peek_then_take, count++, if (count) MASKED(sink = count, count = 0))
IDIOM(compare_and_swap, count++, for (int done = 0; !done;) { uint32_t n = count; MASKED(if (count == n) count = n + 1, done = 1); })
IDIOM(two_counters, count++, TWICE if (other != count) other++)
IDIOM(difference, count++, uint32_t last = count; TWICE { uint32_t n = count; sink = n - last, last = n; })
IDIOM(plain_store, sink = count, count = 5, count = 6)
IDIOM(both_store, count = 3, count = 4)
IDIOM(read_then_restart, count++, sink = count; count = 100)
IDIOM(maximum, count += 5, uint32_t n = count; if (n > level) level = n)
volatile struct { uint8_t mine, theirs; } __attribute__((aligned(4))) pair;
IDIOM(own_bytes, pair.theirs++, pair.mine++)

/* Flags and timeouts */
IDIOM(flag, flag = 1, TWICE if (flag) flag = 0, sink++)
IDIOM(flag_cleared_after, if (!flag) (other++, flag = 1), TWICE if (flag) sink = other, flag = 0)
IDIOM(gave_up, flag = 1, for (int i = 0; i < 3 && !flag; i++) {} flag = 0)
IDIOM(gave_up_in_time, flag = 1, start_ticks(); for (uint32_t from = ticks; !flag && ticks - from < 2;) {} flag = 0)
IDIOM(gave_up_while_busy, count = 2, for (int i = 0; i < 3 && count == 1; i++) {} count = 0)
IDIOM(timeout_reloaded, if (left) left--, TWICE { left = 5; for (int i = 0; i < 2 && left; i++) {} })
IDIOM(timeout_kicked, if (left) left--, left = 5; TWICE if (left < 9) left = 9)
IDIOM(stopwatch_restarted, count++, TWICE if (count >= 1 + other) count = 0, sink++)
IDIOM(stopwatch_in_wait, count++, TWICE { count = 0; for (int i = 0; i < 3 && count < 1 + other; i++) {} })
volatile struct { uint32_t left, busy; } job;
IDIOM(job_afresh, if (job.busy && --job.left == 0) job.busy = 0, TWICE if (!job.busy) job.left = 1, sink = job.left << 16, job.busy = 1)
IDIOM(cleared_when_done, if (!flag) (count++, flag = 1), sink = count; if (flag) count = 0)
IDIOM(cleared_after_work, count++, sink = count; for (uint32_t i = 0; i < 12 + level; i++) other = i; count = 0)
IDIOM(request_and_answer, if (flag) other = flag, TWICE if (other == flag) flag = other + 1)
IDIOM(states, if (level == 1) level = 2, TWICE { if (level == 0) level = 1; else if (level == 2) level = 0; })
IDIOM(lock_flag, if (!flag) count++, flag = 1; count++; flag = 0)

/* Queues and lists */
volatile uint8_t slots[4], head, tail;
static void put(uint8_t byte) { if ((uint8_t)(head - tail) < 4) slots[head & 3] = byte, head++; }
static void take(void) { if (head != tail) sink = slots[tail & 3], tail++; }
IDIOM(ring_in, put(head + 5), TWICE take())
IDIOM(ring_out, take(), put(1), put(2), put(3))
IDIOM(ring_flushed, put(1), tail = head; take())
IDIOM(ring_with_count, slots[head++ & 3] = 1; left++, TWICE if (left) { sink = slots[tail++ & 3]; MASKED(left--); })
volatile uint32_t buffers[2][2], filling;
IDIOM(double_buffer, buffers[filling][0]++, TWICE { uint32_t full = filling; filling = !full; sink = buffers[full][0], buffers[full][0] = 0; })
struct node { struct node *volatile next; } nodes[4] = {{nodes + 1}, {nodes + 2}, {nodes + 3}}, *volatile pool = nodes;
IDIOM(pool, pool = pool->next, struct node *n; MASKED(n = pool, pool = n->next); MASKED(n->next = pool, pool = n))
IDIOM(list_taken_whole, if (pool) pool = pool->next, struct node *n; MASKED(n = pool, pool = 0); for (; n; n = n->next) sink++)
IDIOM(list_peeked_and_pushed, pool = pool->next, struct node *n = pool; MASKED(if (n != pool) n->next = pool, pool = n))

/* Wide values */
IDIOM(wide_masked, time64++, MASKED(out64 = read_time()))
IDIOM(until_equal, time64++, uint64_t now; do now = read_time(); while (now != read_time()); out64 = now)
IDIOM(high_twice, time64++, uint32_t high, low; do high = halves[1], low = halves[0]; while (high != halves[1]); out64 = (uint64_t)high << 32 | low)
IDIOM(high_then_low_again, time64++, uint32_t high = halves[1], low = halves[0], again = halves[1]; if (high != again) MASKED(high = halves[1], low = halves[0]); out64 = (uint64_t)high << 32 | low)
IDIOM(sequence_lock, (time64++, sequence++), uint32_t before; do before = sequence, out64 = read_time(); while (before != sequence))
IDIOM(sequence_writer, uint32_t before = sequence; uint64_t now = time64; if (!(before & 1)) out64 = now, sequence++, halves[0] = 0, halves[1] = 1, sequence++)
IDIOM(valid_flag, if (flag) out64 = time64, flag = 0, halves[0] = 0, halves[1] = 1, flag = 1)
IDIOM(low_half_only, time64++, sink = (uint32_t)read_time())
IDIOM(no_carry, out64++, volatile uint32_t *words = (volatile uint32_t *)&out64; sink = words[0], other = words[1])
IDIOM(never_used, time64++, uint64_t now = read_time(); if (flag) out64 = now)
uint64_t area[8];
IDIOM(words_of_a_stack, ((volatile uint32_t *)area)[7] = 2, ((volatile uint32_t *)area)[7] = 1, ((volatile uint32_t *)area)[6] = 1)

/* Sleep */
IDIOM(masked_nap, flag = 1, start_ticks(); MASKED(if (!flag) WFI()); flag = 0)
IDIOM(masked_wait, flag = 1, start_ticks(); SLEEP_UNTIL(flag || ticks))
IDIOM(peek_then_masked_nap, flag = other = 1, start_ticks(); if (other) sink++; MASKED(if (!flag) WFI()))
IDIOM(read_before_delay, level++, start_ticks(); sink = level; sleep_for(2))
IDIOM(tested_before_delay, level++, start_ticks(); if (level > 5) sink++; sleep_for(2))
IDIOM(tested_after_delay, level++, start_ticks(); uint32_t n = level; sleep_for(1); if (n > 5) sink++; WFI())
IDIOM(cleared_after_delay, count++, start_ticks(); sink = count; sleep_for(1); count = 0)
IDIOM(logged_before_sleep, level++, start_ticks(); sink = level; WFI())

/* Frames */
uint32_t *volatile target;
APART uint32_t lend(int clears) {
  uint32_t local = 0;
  target = &local, flag = 1;
  flag = 0;
  if (clears) target = 0;
  return *(volatile uint32_t *)&local;
}
IDIOM(pointer_cleared, if (target) *target = 1, sink = lend(1))
IDIOM(pointer_left_unused, if (flag) *target = 1, sink = lend(0); sink = lend(0))
IDIOM(pointer_only_compared, other = target != 0, sink = lend(0))

/* Timers */
static void start_timer(void) { TIM3(ARR) = 999, TIM3(CCR1) = 500, TIM3(CR1) = 1; }
#define SLOW for (int i = 0; i < 300; i++) __asm__ volatile("nop")
IDIOM(chip_clears_seen, sink++, start_timer(); TIM3(SR) = ~TIM3(SR))
IDIOM(chip_clears_one, sink++, start_timer(); if (TIM3(SR) & 1) TIM3(SR) = ~1u)
IDIOM(chip_gives_up, sink++, start_timer(); for (int i = 0; i < 3 && !(TIM3(SR) & 2); i++) {} TIM3(SR) = 0)
IDIOM(chip_sends, sink++, USART2(12) = 0x2008; TWICE { while (!(USART2(0) & 0x80)) {} USART2(4) = 1; })
IDIOM(chip_next_period, SLOW, start_timer(); TIM3(CCR1) += 10)
IDIOM(chip_far_compare, SLOW, TIM3(CR1) = 1; TIM3(CCR1) = TIM3(CNT) + 30000)
IDIOM(chip_checks_compare, SLOW, TIM3(CR1) = 1; uint16_t goal = TIM3(CNT) + 100; TIM3(CCR1) = goal; if ((int16_t)(goal - TIM3(CNT)) <= 0) flag = 1)
void timer_tick(void) { TIM3(SR) = 0, other++; }
IDIOM(chip_time_base, sink++, start_timer(); TIM3(DIER) = 1; while (other < 2) WFI(); TIM3(CR1) = 0)
