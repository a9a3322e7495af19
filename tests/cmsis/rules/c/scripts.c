/* Runs a random program. Each step is an operation and a word's index. */
#include "common.h"

enum { LOAD = 1, STORE, MASK, UNMASK, TAKE, LEND, BORROW, DEEP, CLEAR_FLAG, SET_COMPARE, SLOW, SPOIL, TEST, SLEEP };
volatile uint32_t words[2], sink, *volatile lent;
uint8_t scripts[3][32];

static APART void lend(int forgets) {
  uint32_t local[40];
  lent = local;
  sink = 0;
  if (!forgets) lent = 0;
  ESCAPE(local);
}
static APART void deep(void) {
  uint32_t local[4200];
  sink = 0;
  ESCAPE(local);
}

/* What a handler does to r8 only shows in `main`, which keeps its value there. */
#define R8(instruction, value) __asm__ volatile(instruction : "+l"(value))

static void perform(const uint8_t *step) {
  uint32_t held = 0, spare = 1;
  for (; step[0]; step += 2) {
    volatile uint32_t *word = words + step[1];
    if (step[0] == LOAD) held = *word;
    else if (step[0] == STORE) *word = held + 1;
    else if (step[0] == MASK) DISABLE();
    else if (step[0] == UNMASK) ENABLE();
    else if (step[0] == TAKE) { uint32_t n = *word; *word = 0; sink = n; }
    else if (step[0] == LEND) lend(step[1]);
    else if (step[0] == BORROW) { volatile uint32_t *at = lent; if (at) (void)*at; }
    else if (step[0] == DEEP) deep();
    else if (step[0] == CLEAR_FLAG) TIM3(SR) &= ~1u;
    else if (step[0] == SET_COMPARE) TIM3(CCR1) = TIM3(CNT) + 100;
    else if (step[0] == SLOW) for (int i = 0; i < 100; i++) __asm__ volatile("nop");
    else if (step[0] == SPOIL) R8("add r8, %0", spare);
    else if (step[0] == TEST) { if (*word) sink = 1; }
    else WFI();
  }
}
void script0(void) { perform(scripts[0]); }
void script1(void) { perform(scripts[1]); }
void script2(void) { perform(scripts[2]); }

__attribute__((section(".isr_vector"))) void (*const vectors[])(void) = {(void (*)(void))0x20008000, script0};
