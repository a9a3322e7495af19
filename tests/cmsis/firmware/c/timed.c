/* Ways to pass time. A test picks one by setting `mode` before the reset. */
#include <stdint.h>
#define REG(address) (*(volatile uint32_t *)(address))
#define SYST_CSR REG(0xe000e010)

volatile uint32_t mode, period, ticks, rounds, seen, boots, counter;

/* Mixes in the preempted registers, so a jump that is off by one round shows. */
__attribute__((used)) void note_tick(uint32_t *frame) {
  ticks++;
  for (int i = 0; i < 8; i++) seen = seen * 31 + frame[i];
  seen = seen * 31 + counter;
}
__attribute__((naked)) void SysTick_Handler(void) {
  __asm__("mov r0, sp; ldr r1, =note_tick; bx r1; .ltorg");
}
void WAKE_IRQHandler(void) { ticks++; }

uint32_t twice(uint32_t value) { return 2 * value; }
__attribute__((noinline)) void _exit(int code) {
  for (;;) __asm__ volatile("bkpt 0" : : "r"(code));
}

static void one_round(void) {
  uint32_t start = ticks;
  switch (mode) {
  case 0: for (int i = 0; i < 70001; i++) __asm__ volatile("nop"); break;
  case 1: for (counter = 50003; counter > 0; counter--) {} break;
  case 2: for (counter = 0x7fff0001; (int32_t)counter > 0; counter += 3) {} break;
  case 3: for (counter = -90001; counter > 7; counter += 7) {} break;
  case 4: while (ticks - start < 3) {} break;
  case 5: while (!(SYST_CSR & 1 << 16)) {} break;
  case 6: for (counter = 1; counter < 1 << 30; counter += (counter >> 9) + 1) {} break;
  case 7: __asm__ volatile("wfi"); break;
  case 8: REG(0xe000ed10) = 2; __asm__ volatile("wfi"); break;
  case 9: __asm__ volatile("cpsid i"); for (;;) {} /* stuck */
  case 10: if (boots < 3) REG(0xe000ed0c) = 0x05fa0004; else _exit(0); break;
  case 11: counter = REG(0x30000000); break;
  }
}

void Reset_Handler(void) {
  boots++;
  counter += REG(0xe000e100) + (SYST_CSR & 1);
  REG(0xe000e100) = 1;
  REG(0xe000e014) = period;
  if (period) SYST_CSR = 7;
  for (;; rounds++) one_round();
}

__attribute__((section(".isr_vector"))) void (*const vectors[])(void) = {
    (void (*)(void))0x20008000, Reset_Handler, [15] = SysTick_Handler, WAKE_IRQHandler};
