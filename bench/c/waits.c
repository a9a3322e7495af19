/* Code that is costly to search, for bench/searches.ts. */
#include <stdint.h>

#define REG(address) (*(volatile uint32_t *)(address))
#define MASKED(code) do { __asm__ volatile("cpsid i" ::: "memory"); code; __asm__ volatile("cpsie i" ::: "memory"); } while (0)

volatile uint32_t ticks, is_done, produced, consumed;

void SysTick_Handler(void) { ticks++; }
void Done_Handler(void) { is_done = 1; }
void Produce_Handler(void) { produced++; }
void Consume_Handler(void) { consumed += produced; }

void wait_until_done(uint32_t timeout) {
  for (uint32_t start = ticks; !is_done && ticks - start < timeout;) {}
}

void update_counts(void) {
  for (int i = 0; i < 8; i++) MASKED((produced += 2, consumed++));
}

/* Its flag is clear already, but the loop around it looks like a wait that asks again. */
void command_for_ever(void) {
  for (;;) {
    MASKED({
      REG(0x40010004) = 1;
      while (REG(0x40010000) & 1) {}
      for (volatile int i = 0; i < 500; i++) {}
    });
  }
}
