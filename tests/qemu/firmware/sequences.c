/* Interprets sequences of NVIC, mask and monitor operations; sequences.ts does
   the same on the simulated core. Handlers go on with the same sequence until
   a RETURN, so every nesting arises and every sequence ends. */
#include "runtime.h"

#define REG(address) (*(volatile uint32_t *)(address))
#define ISER REG(0xe000e100)
#define ICER REG(0xe000e180)
#define ISPR REG(0xe000e200)
#define ICPR REG(0xe000e280)
#define IABR REG(0xe000e300)
#define ICSR REG(0xe000ed04)
#define AIRCR REG(0xe000ed0c)
#define IPR ((volatile uint8_t *)0xe000e400)
#define SHPR_END ((volatile uint8_t *)0xe000ed24)

#define MRS(name) ({ uint32_t v; __asm__ volatile("mrs %0, " name : "=r"(v)); v; })
#define MSR(name, v) __asm__ volatile("msr " name ", %0" : : "r"(v) : "memory")
#define LDREX(suffix) ({ uint32_t v; \
  __asm__ volatile("ldrex" suffix " %0, [%1]" : "=r"(v) : "r"(&cell) : "memory"); v; })
#define STREX(suffix, v) ({ uint32_t failed; \
  __asm__ volatile("strex" suffix " %0, %2, [%1]" : "=&r"(failed) : "r"(&cell), "r"(v) : "memory"); \
  failed; })

enum { LENGTH = 64, LOG_WORDS = 256, IRQS = 4, NMI = 2, ENTER = 0x1000, LEAVE = 0x2000 };

/* In the order of OPERATIONS in sequences.ts. */
enum {
  RETURN, PEND, UNPEND, ENABLE, DISABLE, PRIORITY, GROUPING, SYSTEM_PEND,
  PRIMASK, FAULTMASK, BASEPRI, BASEPRI_MAX, READ_MASKS, READ_NVIC,
  LOAD_EXCLUSIVE, STORE_EXCLUSIVE, CLEAR_EXCLUSIVE
};

/* Word 0 is the size of the exclusive accesses, in bytes. */
static uint32_t sequence[LENGTH], log[LOG_WORDS], cell;
static volatile uint32_t next, logged;

static void note(uint32_t value) { log[logged++] = value; }

static void execute(uint32_t operation, uint32_t n, uint32_t byte) {
  static const uint8_t icsr_bits[] = {28, 26, 28, 26, 27, 25, 31};
  uint32_t bit = 1u << n % IRQS, size = sequence[0];
  switch (operation) {
  case PEND: ISPR = bit; break;
  case UNPEND: ICPR = bit; break;
  case ENABLE: ISER = bit; break;
  case DISABLE: ICER = bit; break;
  case PRIORITY: *(n % 6 < IRQS ? IPR + n % 6 : SHPR_END + n % 6 - 6) = byte; break;
  case GROUPING: AIRCR = 0x05fa0000 | n % 8 << 8; break;
  case SYSTEM_PEND: ICSR = 1u << icsr_bits[n % 7]; break;
  case PRIMASK: MSR("primask", n % 3); break;
  case FAULTMASK: if (MRS("ipsr") != NMI) MSR("faultmask", n % 4 == 0); break;
  case BASEPRI: MSR("basepri", n % 2 * byte); break;
  case BASEPRI_MAX: MSR("basepri_max", byte); break;
  case READ_MASKS: note(MRS("basepri") << 2 | MRS("faultmask") << 1 | MRS("primask")); break;
  case READ_NVIC: note(!!(ISER & bit) << 2 | !!(ISPR & bit) << 1 | !!(IABR & bit)); break;
  case LOAD_EXCLUSIVE: note(size == 1 ? LDREX("b") : size == 2 ? LDREX("h") : LDREX("")); break;
  case STORE_EXCLUSIVE:
    byte *= 0x01010101;
    note(size == 1 ? STREX("b", byte) : size == 2 ? STREX("h", byte) : STREX("", byte));
    break;
  case CLEAR_EXCLUSIVE: __asm__ volatile("clrex"); break;
  }
  __asm__ volatile("dsb\n isb" : : : "memory");
}

static void interpret(void) {
  while (next < LENGTH) {
    uint32_t word = sequence[next++];
    if ((word & 0xff) == RETURN) return;
    execute(word & 0xff, word >> 8 & 0xff, word >> 16 & 0xff);
  }
}

void on_exception(void) {
  note(ENTER | MRS("ipsr"));
  interpret();
  note(LEAVE | MRS("ipsr"));
}

/* Back to the reset state, but with the interrupts enabled. */
static void start_afresh(void) {
  ICPR = (1 << IRQS) - 1;
  ICSR = 1 << 27 | 1 << 25;
  for (uint32_t n = 0; n < 6; n++) {
    execute(PRIORITY, n, 0);
    execute(ENABLE, n, 0);
  }
  execute(GROUPING, 0, 0);
  execute(PRIMASK, 0, 0);
  execute(FAULTMASK, 1, 0);
  execute(BASEPRI, 0, 0);
  execute(CLEAR_EXCLUSIVE, 0, 0);
  cell = 0;
  next = logged = 1;
}

void run(void) {
  while (read_words(sequence, LENGTH)) {
    start_afresh();
    while (next < LENGTH) interpret();
    log[0] = logged - 1;
    write_words(log, logged);
  }
}
