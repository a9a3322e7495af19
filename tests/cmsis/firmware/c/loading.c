/* Images that are laid out in less usual ways. */
#include <stdint.h>
#define REG(address) (*(volatile uint32_t *)(address))

volatile uint32_t count;
uint32_t stack[128] __attribute__((section(".data"), aligned(8)));

void SVC_Handler(void) {}
void DEV_IRQHandler(void) { count++; }

void Reset_Handler(void) {
#if defined(HEAP)
  for (int i = 0; i < 4096; i++) REG((uintptr_t)&count + 4 + 4 * i) = 0;
#elif defined(AT_ZERO)
  count = REG(0x7f000) + 1;
#elif defined(PRIORITIES)
  /* With only three priority bits, BASEPRI would hold the call back. */
  REG(0xe000ed1c) = 0x20u << 24;
  __asm__ volatile("msr basepri, %0; svc 0; msr basepri, %1" : : "r"(0x30), "r"(0));
#endif
  REG(0xe000e100) = 1;
  for (;;) if (count) count--;
}

#ifdef HEAP
#define TOP (stack + 128)
#else
#define TOP 0x20007fff
#endif
__attribute__((section(".isr_vector"))) void (*const vectors[])(void) = {
    (void (*)(void))TOP, Reset_Handler, [11] = SVC_Handler, [16] = DEV_IRQHandler};
