/* A small application for the chip in chip.svd: it starts a clock, receives bytes
   into a ring, and blinks. Without FIXED, it counts them wrongly. */
#include <stdint.h>

#define REG(address) (*(volatile uint32_t *)(address))
#define UART_SR REG(0x40001000)
#define UART_DR (*(volatile uint8_t *)0x40001004)
#define UART_CR REG(0x40001008)
#define CLOCK REG(0x40003000)
#define LED REG(0x40004000)
#define BUTTON REG(0x40005000)
enum { OVERRUN = 0x08, RXNE = 0x20, CLOCK_ON = 1, CLOCK_READY = 2, UART0_IRQn = 5 };

static uint8_t ring[8];
static volatile uint32_t head, tail, count, ticks;
uint32_t sum, overruns, drops;

void SysTick_Handler(void) { ticks++; }

void UART0_IRQHandler(void) {
  uint32_t status = UART_SR;
  if (status & OVERRUN) overruns++;
  if ((status & RXNE) == 0) return;
  uint8_t byte = UART_DR;
  if (count == sizeof ring) {
    drops++;
    return;
  }
  ring[head++ % sizeof ring] = byte;
  count++;
}

static void take_byte(void) {
  sum += ring[tail++ % sizeof ring];
#ifdef FIXED
  __asm__ volatile("cpsid i" ::: "memory");
  count--;
  __asm__ volatile("cpsie i" ::: "memory");
#else
  count--;
#endif
}

void Reset_Handler(void) {
  CLOCK = CLOCK_ON;
  while ((CLOCK & CLOCK_READY) == 0) {}
#ifdef STUCK
  while (REG(0x40003004) != 0x600df00d) {}
#endif
  REG(0xe000e014) = 16000 - 1;
  REG(0xe000e010) = 7;
  UART_CR = 1;
  REG(0xe000e100) = 1 << UART0_IRQn;
  for (uint32_t last = 0;;) {
    if (count > 0) take_byte();
    if (BUTTON & 1) LED |= 2;
    if (ticks - last >= 20) last += 20, LED ^= 1;
  }
}

__attribute__((section(".isr_vector"))) void (*const vectors[])(void) = {
    (void (*)(void))0x20008000, Reset_Handler, [15] = SysTick_Handler,
    [16 + UART0_IRQn] = UART0_IRQHandler};
