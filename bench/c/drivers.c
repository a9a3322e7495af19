/* The compiled drivers of support/compiled_scenarios.ts, for a Cortex-M0+. */
#include "../../examples/c/cmsis.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))

static volatile uint32_t ticks;
void SysTick_Handler(void) { ticks++; }

static void start_ticks(void) {
  REGISTER(0xe000e014) = 47999;
  REGISTER(0xe000e018) = 0;
  REGISTER(0xe000e010) = 7;
}

/* A bus master with a queue. Each job is a start, an address and four bytes. */
#define BUS_CR REGISTER(0x40005400)
#define BUS_SR REGISTER(0x40005404)
#define BUS_DR REGISTER(0x40005408)
enum { START = 1, STOP = 2, ABORT = 4, STARTED = 1, SENT = 2, JOBS = 4, BYTES = 4 };

static struct { uint8_t address, data[BYTES]; } jobs[JOBS];
static volatile uint8_t head, tail, sent, is_busy;

static void submit(uint8_t address) {
  jobs[head % JOBS].address = address;
  for (int i = 0; i < BYTES; i++) jobs[head % JOBS].data[i] = address + i;
  __disable_irq();
  head++;
  if (!is_busy) is_busy = 1, BUS_CR = START;
  __enable_irq();
}

void BUS_IRQHandler(void) {
  uint32_t status = BUS_SR;
  if (status & STARTED) sent = 0, BUS_DR = jobs[tail % JOBS].address;
  else if (!(status & SENT)) return;
  else if (sent < BYTES) BUS_DR = jobs[tail % JOBS].data[sent++];
  else if (++tail != head) BUS_CR = STOP | START;
  else is_busy = 0, BUS_CR = STOP;
}

/* Returns the jobs that were done in time. */
int transfer(int count, uint32_t timeout) {
  start_ticks();
  for (int i = 0; i < count; i++) submit(0x10 * (i + 1));
  for (uint32_t start = ticks; is_busy;) {
    if (ticks - start < timeout) continue;
    __disable_irq();
    BUS_CR = ABORT;
    is_busy = 0;
    __enable_irq();
  }
  return tail;
}

/* A blocking receive. Returns 0, or 1 for a timeout and 2 for an overrun. */
#define UART_SR REGISTER(0x40004400)
#define UART_DR REGISTER(0x40004404)
enum { ORE = 0x08, RXNE = 0x20 };
uint8_t received[4];

int receive(int count, uint32_t timeout) {
  start_ticks();
  uint32_t start = ticks, status;
  for (int i = 0; i < count; i++) {
    while (!((status = UART_SR) & RXNE)) {
      if (ticks - start > timeout) return 1;
    }
    if (status & ORE) return 2;
    received[i] = UART_DR;
  }
  return 0;
}

volatile uint8_t flag;
void FLAG_IRQHandler(void) { flag = 1; }
void wait_for_flag(void) { while (!flag); }
void wait_for_register(void) { while (!(UART_SR & RXNE)); }

/* A super-loop that blinks, and counts what four interrupts post. */
static volatile uint32_t posted;
volatile uint32_t served, led;
static void post(uint32_t bit) { posted |= bit; }
void IRQ0_Handler(void) { post(1); }
void IRQ1_Handler(void) { post(2); }
void IRQ2_Handler(void) { post(4); }
void IRQ3_Handler(void) { post(8); }

void Reset_Handler(void) {
  start_ticks();
  REGISTER(0xe000e100) = 15;
  for (uint32_t last = 0;;) {
    if (ticks - last >= 500) last += 500, led ^= 1;
    if (!posted) continue;
    __disable_irq();
    uint32_t taken = posted;
    posted = 0;
    __enable_irq();
    served |= taken;
  }
}

__attribute__((section(".isr_vector"), used)) void (*const vectors[])(void) = {
    (void (*)(void))0x20008000, Reset_Handler, [15] = SysTick_Handler,
    IRQ0_Handler, IRQ1_Handler, IRQ2_Handler, IRQ3_Handler,
    BUS_IRQHandler, FLAG_IRQHandler};
