#include <stdint.h>

#define REG(address) (*(volatile uint32_t *)(address))
#define DISABLE() __asm__ volatile("cpsid i" ::: "memory")
#define ENABLE() __asm__ volatile("cpsie i" ::: "memory")
#define WFI() __asm__ volatile("wfi" ::: "memory")
#define BARRIER() __asm__ volatile("dsb; isb" ::: "memory")
#define MASKED(...) do { DISABLE(); __VA_ARGS__; ENABLE(); } while (0)
#define ESCAPE(array) __asm__ volatile("" ::"r"(array) : "memory")
#define APART __attribute__((noinline))

/* An STM32F4's. */
#define TIM3(offset) REG(0x40000400 + (offset))
#define USART2(offset) REG(0x40004400 + (offset))
#define STREAM5(offset) REG(0x40026088 + (offset))
#define ISER REG(0xe000e100)
enum { CR1 = 0, DIER = 0x0c, SR = 0x10, CNT = 0x24, PSC = 0x28, ARR = 0x2c, CCR1 = 0x34 };

extern volatile uint32_t ticks;
static inline void start_ticks(void) { REG(0xe000e014) = 999, REG(0xe000e010) = 7; }
