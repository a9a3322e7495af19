/* A whole image: start-up code, fault handlers, a heap, output and polling loops. */
#include <stdint.h>

#define REG(address) (*(volatile uint32_t *)(address))
#define KEPT __attribute__((noipa))

/* Start-up code copies it to the ITCM. */
extern uint32_t itcm_load[], itcm_start[], itcm_end[], end[];
__attribute__((section(".itcm"))) KEPT int fast(int n) { return n + 1; }

static uint32_t semihost(uint32_t operation, const void *argument) {
  register uint32_t r0 __asm__("r0") = operation;
  register const void *r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
  return r0;
}

int booted;
void Reset_Handler(void) {
  volatile uint32_t *to = itcm_start;
  for (uint32_t *from = itcm_load; to < itcm_end;) *to++ = *from++;
  booted = fast(1);
  semihost(0x04, "booted ");
  if (REG(0xe0000e80) & REG(0xe0000e00) & 1) {
    for (const char *c = "\xc2\xb5s"; *c; c++) *(volatile char *)0xe0000000 = *c;
  }
  semihost(0x18, (void *)0x20026);
  booted = -1;
}

uint32_t fault_status, fault_address, faults_again, runs;
void HardFault_Handler(void) {
  fault_status = REG(0xe000ed28), fault_address = REG(0xe000ed38);
  if (faults_again) __builtin_trap();
  semihost(0x18, 0);
}
KEPT uint32_t peek(uint32_t address) { return REG(address); }
void IRQ_Handler(void) { runs++; }

volatile uint32_t ticks;
void SysTick_Handler(void) { ticks++; }

__attribute__((section(".isr_vector"))) void (*const vectors[])(void) = {
    (void (*)(void))0x20008000, Reset_Handler, [3] = HardFault_Handler,
    [15] = SysTick_Handler, [16] = IRQ_Handler, [40] = IRQ_Handler};

/* Like newlib's stub, it knows no limit. */
static char *heap_end = (char *)end;
KEPT void *_sbrk(int bytes) { return (heap_end += bytes) - bytes; }

/* Waits for a field, for two ticks at most. */
KEPT int wait_for(uint32_t address, uint32_t mask, uint32_t value) {
  for (uint32_t start = ticks; (REG(address) & mask) != value;) {
    if (ticks - start > 1) return 0;
  }
  return 1;
}

int start_clocks(void) {
  REG(0xe000e014) = 99, REG(0xe000e010) = 7;
  REG(0x40023800) = 0x10000;
  return wait_for(0x40023800, 0x20000, 0x20000) && wait_for(0x40023808, 0x38, 0x18);
}

/* It reads a control register too, which must stay as it is. */
void wait_with_control(void) {
  REG(0x4000440c) = 0x2000;
  while ((REG(0x40004400) & 0x80) == 0) (void)REG(0x4000440c);
}

/* It asks again in each round. */
void ask_until_selected(void) {
  do REG(0x40008000) = 1;
  while ((REG(0x40008004) & 4) == 0);
}

void send_zeros(uint32_t count) {
  while (count--) {
    while (REG(0x40013008) & 0x80000) {}
    REG(0x4001300c) = 0;
  }
}

void wait_for_magic(void) { while (REG(0x40000010) != 0xdeadbeef) {} }
