/* Small applications for an STM32F4. Each reset handler is one; a test picks it by
   naming it in the vector table. FIXED mends the bugs. */
#include <stdint.h>
#define REG(address) (*(volatile uint32_t *)(address))
#define USART2(offset) REG(0x40004400 + (offset))
#define TIM3(offset) REG(0x40000400 + (offset))
#define UNKNOWN(offset) REG(0x40050000 + (offset))
#define ENABLE(irq) (REG(0xe000e100 + (irq) / 32 * 4) = 1u << (irq) % 32)
#define APP void __attribute__((used))
#ifdef FIXED
#define LOCK() __asm__ volatile("cpsid i" ::: "memory")
#define UNLOCK() __asm__ volatile("cpsie i" ::: "memory")
#else
#define LOCK()
#define UNLOCK()
#endif
enum { SR = 0, DR = 4, BRR = 8, CR1 = 12, RXNE = 1 << 5 };
enum { TIM3_IRQ = 29, USART2_IRQ = 38, UNKNOWN_IRQ = 77, UNUSED_IRQ = 78 };

volatile uint32_t ticks, lines, events, taken;
volatile uint8_t last;
volatile uint64_t micros, shown;
uint32_t *volatile queue;
static uint32_t slot;

void SysTick_Handler(void) { ticks++; }
void USART2_IRQHandler(void) {
  last = USART2(DR);
  if (last == '$') lines++;
}
void TIM3_IRQHandler(void) {
  TIM3(0x10) = ~1u;
  micros += 65536;
}
void UNKNOWN_IRQHandler(void) {
  if (UNKNOWN(4) & 8) UNKNOWN(4) = 8, events++;
}
void on_event(void) { *queue = 1; }
void Default_Handler(void) { for (;;) {} }
void __attribute__((noinline)) Error_Handler(void) { for (;;) {} }
void __attribute__((noinline)) assert_failed(void) { for (;;) {} }

static void start_ticks(void) { REG(0xe000e014) = 15999, REG(0xe000e010) = 7; }
static void delay(uint32_t ms) { for (uint32_t from = ticks; ticks - from < ms;) {} }
static void start_uart(void) {
  USART2(BRR) = 139;
  USART2(CR1) = 1 << 13 | RXNE | 1 << 2;
  ENABLE(USART2_IRQ);
}
static void take(volatile uint32_t *count) {
  LOCK();
  if (*count) --*count, taken++;
  UNLOCK();
}
static void use_table_in_ram(void (*handler)(void)) {
  static void (*volatile table[128])(void) __attribute__((aligned(512)));
  table[16 + UNKNOWN_IRQ] = handler;
  REG(0xe000ed08) = (uint32_t)table;
}

APP after_input(void) {
  start_uart();
  for (;;) take(&lines);
}

APP after_delays(void) {
  start_ticks();
  ENABLE(UNKNOWN_IRQ);
  delay(1500);
  for (;;) {
    for (volatile int i = 0; i < 500000; i++) {}
    take(&events);
  }
}

APP wide_clock(void) {
  TIM3(0x2c) = 0xffff, TIM3(0x0c) = 1, TIM3(0x00) = 1;
  ENABLE(TIM3_IRQ);
  for (;;) {
    LOCK();
    volatile uint32_t *words = (volatile uint32_t *)&micros;
    shown = words[0] | (uint64_t)words[1] << 32;
    UNLOCK();
    __asm__ volatile("wfi");
  }
}

APP table_in_ram(void) {
  use_table_in_ram(UNKNOWN_IRQHandler);
  ENABLE(UNKNOWN_IRQ);
  for (;;) take(&events);
}

APP enabled_early(void) {
  use_table_in_ram(on_event);
  LOCK();
  ENABLE(UNKNOWN_IRQ);
  queue = &slot;
  UNLOCK();
  for (;;) __asm__ volatile("wfi");
}

APP asserting(void) {
  ENABLE(UNKNOWN_IRQ);
  for (;;) {
    LOCK();
    uint32_t before = events;
    if (events != before) assert_failed();
    UNLOCK();
  }
}

/* These have no race, but for one reason or another cannot be called clean. */
APP checks_id(void) {
  if (UNKNOWN(0) != 0x5a17) Error_Handler();
  for (;;) {}
}
APP waits_for_password(void) {
  start_uart();
  for (const char *p = "open sesame"; *p;) {
    while (!last) {}
    p = last == *p ? p + 1 : "open sesame";
    last = 0;
  }
  for (;;) taken = 1;
}
APP timer_never_starts(void) {
  TIM3(0x0c) = 1;
  ENABLE(TIM3_IRQ);
  for (;;) {}
}

/* And these are clean. */
APP StartDefaultTask(void) {
  ENABLE(UNUSED_IRQ);
  REG(0xe000e014) = 15999, REG(0xe000e010) = 5;
  for (;;) while (!(REG(0xe000e010) & 1 << 16)) {}
}
APP resets_on_purpose(void) {
  ENABLE(UNKNOWN_IRQ);
  for (;;) if (events) REG(0xe000ed0c) = 0x05fa0004;
}

__attribute__((section(".isr_vector"))) void (*const vectors[])(void) = {
    (void (*)(void))0x20008000,
    after_input,
    [15] = SysTick_Handler,
    [16 + TIM3_IRQ] = TIM3_IRQHandler,
    [16 + USART2_IRQ] = USART2_IRQHandler,
    [16 + UNKNOWN_IRQ] = UNKNOWN_IRQHandler,
    [16 + UNUSED_IRQ] = Default_Handler};
