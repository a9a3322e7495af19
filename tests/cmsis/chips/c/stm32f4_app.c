/* An STM32F4 at 168 MHz. A test picks what it does by setting `mode` before the reset. */
#include <stdint.h>
#define REG(address) (*(volatile uint32_t *)(address))
#define RCC(offset) REG(0x40023800 + (offset))
#define USART2(offset) REG(0x40004400 + (offset))
#define TIM3(offset) REG(0x40000400 + (offset))
#define STREAM5(offset) REG(0x40026088 + (offset))
#define ENABLE(irq) (REG(0xe000e100 + (irq) / 32 * 4) = 1u << (irq) % 32)
#define DISABLE() __asm__ volatile("cpsid i" ::: "memory")
#define ALLOW() __asm__ volatile("cpsie i" ::: "memory")
enum { SR = 0, DR = 4, BRR = 8, CR1 = 12, CR3 = 20 };
enum { ECHO, BLINK, SLEEP, DELAY, BUSY };

volatile uint32_t mode, ticks, blinks, work, overflows, unread;
uint8_t ring[4];

static void start_clocks(void) {
  RCC(4) = 16 | 336 << 6;
  RCC(0) |= 1 << 24;
  for (int i = 0; i < 100 && !(RCC(0) & 1 << 25); i++) {}
  RCC(8) = 5 << 10 | 2;
}

static void start_uart(uint32_t interrupts) {
  USART2(BRR) = 42000000 / 115200;
  USART2(CR1) = 1 << 13 | 1 << 3 | 1 << 2 | interrupts;
}

static void put(char c) {
  while (!(USART2(SR) & 1 << 7)) {}
  USART2(DR) = c;
}

void SysTick_Handler(void) { ticks++; }

void USART2_IRQHandler(void) {
  char c = USART2(DR);
  if (c == '!') work = REG(0x30000000);
  while (c == '#') {} /* stuck */
  put(c >= 'a' && c <= 'z' ? c - 32 : c);
}

/* A clock of 32 bits, from a timer of 16. */
void TIM3_IRQHandler(void) {
  TIM3(0x10) = ~1u;
  overflows++;
}
void start_timer(void) {
  TIM3(0x24) = 0xfff0;
  TIM3(0x0c) = 1;
  ENABLE(29);
  TIM3(0x00) = 1;
}
uint32_t read_time(void) {
  DISABLE();
  uint32_t high = overflows, low = TIM3(0x24);
  ALLOW();
  return high << 16 | low;
}
uint32_t read_time_fixed(void) {
  DISABLE();
  uint32_t high = overflows, low = TIM3(0x24);
  if (TIM3(0x10) & 1) high++, low = TIM3(0x24);
  ALLOW();
  return high << 16 | low;
}

/* Circular reception, which counts each half that fills. */
void DMA1_Stream5_IRQHandler(void) {
  uint32_t flags = REG(0x40026004);
  REG(0x4002600c) = flags;
  unread += 2 * ((flags >> 10 & 1) + (flags >> 11 & 1));
}
void start_reception(void) {
  STREAM5(4) = sizeof ring;
  STREAM5(8) = (uint32_t)&USART2(DR);
  STREAM5(12) = (uint32_t)ring;
  STREAM5(0) = 1 << 10 | 1 << 8 | 3 << 3 | 1;
  ENABLE(16);
  USART2(CR3) = 1 << 6;
  start_uart(0);
}
uint32_t take_unread(void) {
  uint32_t count = unread;
  unread -= count;
  return count;
}
uint32_t take_unread_fixed(void) {
  DISABLE();
  uint32_t count = take_unread();
  ALLOW();
  return count;
}

void Reset_Handler(void) {
  start_clocks();
  if (mode == ECHO) {
    start_uart(1 << 5);
    for (const char *text = "ready\n"; *text; text++) put(*text);
    ENABLE(38);
    for (;;) __asm__ volatile("wfi");
  }
  REG(0x40020c00) = 1 << 24;
  REG(0xe000e014) = 168000 - 1;
  REG(0xe000e010) = 7;
  for (;; blinks++) {
    uint32_t start = ticks;
    if (mode == BLINK) while (ticks - start < 100) {}
    if (mode == SLEEP) while (ticks - start < 100) __asm__ volatile("wfi");
    if (mode == DELAY) for (int i = 0; i < 5600000; i++) __asm__ volatile("nop");
    if (mode == BUSY) for (int i = 0; i < 100000; i++) work = work * 33 ^ work >> 5 ^ i;
    REG(0x40020c14) ^= 1 << 12;
  }
}

__attribute__((section(".isr_vector"))) void (*const vectors[])(void) = {
    (void (*)(void))0x20008000, Reset_Handler, [15] = SysTick_Handler,
    [16 + 16] = DMA1_Stream5_IRQHandler, [16 + 29] = TIM3_IRQHandler,
    [16 + 38] = USART2_IRQHandler};
