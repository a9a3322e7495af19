/* Faults, the MPU, lazy stacking and the system registers. It writes down all that
   its handlers see. */
#include "runtime.h"

#define REG(address) (*(volatile uint32_t *)(address))
#define ICSR REG(0xe000ed04)
#define CCR REG(0xe000ed14)
#define SHCSR REG(0xe000ed24)
#define CFSR REG(0xe000ed28)
#define HFSR REG(0xe000ed2c)
#define MMFAR REG(0xe000ed34)
#define BFAR REG(0xe000ed38)
#define MPU_CTRL REG(0xe000ed94)
#define MPU_RNR REG(0xe000ed98)
#define MPU_RBAR REG(0xe000ed9c)
#define MPU_RASR REG(0xe000eda0)
#define FPCCR REG(0xe000ef34)
#define FPCAR REG(0xe000ef38)
#define MAINLINE (__ARM_ARCH_ISA_THUMB == 2)
#define V8 (__ARM_ARCH == 8)
#define NOWHERE 0x90000000u

static void note(uint32_t word) { write_words(&word, 1); }

static uint32_t resume_at, lazy_case;
static volatile uint32_t area[1024] __attribute__((aligned(4096)));
static uint32_t task_stack[64] __attribute__((aligned(256)));

/* Runs one instruction, after which a fault's handler lets it go on. */
#define TRY(text, address)                                                    \
  __asm__ volatile(".syntax unified; adr r2, 1f; str r2, [%1]; " text         \
                   "; b 1f; .align 2; 1:"                                     \
                   :                                                          \
                   : "l"(address), "l"(&resume_at)                            \
                   : "r2", "r3", "lr", "cc", "memory")

__attribute__((used)) void record_fault(uint32_t *frame, uint32_t exc_return) {
  uint32_t ipsr;
  __asm__ volatile("mrs %0, ipsr" : "=r"(ipsr));
  note(0xfa000000 | ipsr);
  /* QEMU's Armv8-M runs in the secure state, which sets two more bits. */
  note(exc_return & 0x1c);
#if MAINLINE
  uint32_t status = CFSR;
  note(status), note(HFSR & ~0x80000000u), note(SHCSR & 0x7fd8b);
  if (status & 0x80) note(MMFAR);
  if (status & 0x8000) note(BFAR);
  CFSR = status, HFSR = HFSR;
  if (status & 0x101010) finish(); /* There is no frame to return through. */
  /* One that was only pended may come an instruction late. */
  if (status != 0 || ipsr == 3)
#endif
    note(frame[6]);
  frame[6] = resume_at;
  frame[7] |= 1 << 24;
}

__attribute__((naked)) void on_fault(void) {
  __asm__ volatile(".syntax unified; mov r1, lr; mrs r0, msp; lsls r2, r1, #29;"
                   "bpl 1f; mrs r0, psp; 1: ldr r2, =record_fault; bx r2; .ltorg");
}

void on_svc(void) { __asm__ volatile("msr control, %0; isb" ::"r"(0)); }

static void faults(void) {
  TRY("udf #1", 0);
  TRY("ldr r3, [%0]", NOWHERE);
  TRY("str r3, [%0]", NOWHERE + 4);
  TRY("ldm %0!, {r3}; subs %0, #4", (uint32_t)area + 1);
  TRY("bx %0", (uint32_t)faults & ~1);
  TRY("cpsid i; svc 0", 0);
  TRY("udf #2", 0);
  __asm__ volatile("cpsie i");
#if MAINLINE
  CCR |= 0x18;
  TRY("udiv r3, r3, %0", 0);
  TRY("ldr r3, [%0]", (uint32_t)area + 2);
  CCR &= ~0x18;
  TRY("bx %0", 0x40000001);
#endif
#ifdef __ARM_FP
  REG(0xe000ed88) = 0;
  __asm__ volatile("msr control, %0; isb" ::"r"(0));
  TRY("vmov s0, r3", 0);
  REG(0xe000ed88) = 0xf00000;
#endif
}

static uint32_t next_input(void) {
  uint32_t word = 0;
  read_words(&word, 1);
  return word;
}

static void set_region(uint32_t number, uint32_t first, uint32_t second) {
  MPU_RNR = number, MPU_RBAR = first, MPU_RASR = second;
}

/* Code, and the RAM below and above `area`, stay open to all. */
static void open_the_rest(void) {
  uint32_t start = (uint32_t)area;
#if V8
  set_region(0, 2, (start - 32) | 1);
  set_region(1, (start + sizeof area) | 2, 0x3fffffe1);
#else
  set_region(0, 0, 0x03000000 | 29 << 1 | 1);
#endif
  (void)start;
}

static void random_regions(void) {
  for (uint32_t number = 2; number < 5; number++) {
    uint32_t bits = next_input(), base = (uint32_t)area + (bits & 0xf00);
#if V8
    set_region(number, base | (bits & 7), (base + (bits >> 12 & 0xe0)) | 1);
#else
    uint32_t size = 7 + (bits & 3), rights = bits >> 24 & 7;
    set_region(number, base & -(2u << size),
               (bits & 1 << 28) | (rights == 4 ? 3 : rights) << 24 |
                   (bits >> 4 & bits >> 8 & 0xff00) | size << 1 | 1);
#endif
    note(MPU_RBAR), note(MPU_RASR);
  }
}

static void mpu(void) {
  if ((REG(0xe000ed90) & 0xff00) == 0) return;
  for (uint32_t i = 0; i < 1024; i++) area[i] = 0x47704770; /* bx lr */
  open_the_rest();
  for (uint32_t round = 0; round < 40; round++) {
    random_regions();
    for (uint32_t i = 0; i < 8; i++) {
      uint32_t address = (uint32_t)area + (next_input() & 0xffc);
      /* Each time anew, or QEMU would give a disabled subregion's rights to its page. */
      MPU_CTRL = 1 | (round & 2) << 1;
      __asm__ volatile("dsb; msr control, %0; isb" ::"r"(round & 1) : "memory");
      TRY("ldr r3, [%0]", address);
      TRY("ldr r3, =0x47704770; str r3, [%0]; b 1f; .ltorg", address);
      TRY("blx %0", address + 1);
      __asm__ volatile("svc 0");
      MPU_CTRL = 0;
    }
  }
}

void on_pendsv(void) {
#ifdef __ARM_FP
  volatile uint32_t *floats = (uint32_t *)FPCAR;
  note(FPCCR & 0xc000007b), note(FPCAR);
  floats[0] = 0x1234;
  if (lazy_case & 1) __asm__ volatile("vmov s0, %0" ::"r"(7));
  note(FPCCR & 1), note(floats[0]);
#endif
}

static void lazy_stacking(void) {
#ifdef __ARM_FP
  for (lazy_case = 0; lazy_case < 4; lazy_case++) {
    uint32_t after;
    FPCCR = lazy_case & 2 ? 0x80000000 : 0xc0000000;
    __asm__ volatile("vmov s0, %1; str %2, [%3]; dsb; isb; vmov %0, s0"
                     : "=r"(after)
                     : "r"(0x5678), "r"(1 << 28), "r"(&ICSR)
                     : "s0", "memory");
    note(after), note(FPCCR & 1);
  }
  __asm__ volatile("msr control, %0; isb" ::"r"(0));
#endif
}

static void registers(void) {
#if MAINLINE
  for (uint32_t at = 0xe000ef40; at <= 0xe000ef48; at += 4) note(REG(at));
  /* Each pending bit starts its fault's handler. */
  for (uint32_t bit = 12; bit <= 14; bit++) {
    TRY("movw r3, #0xed24; movt r3, #0xe000; str %0, [r3]; isb", 0x70000 | 1 << bit);
  }
#endif
}

/* A task's stack runs into a guard, so that the exception frame does not fit. */
static void overflow(void) {
#if MAINLINE
  uint32_t bottom = (uint32_t)task_stack;
#if V8
  __asm__ volatile("msr psplim, %0" ::"r"(bottom + 32));
#else
  for (uint32_t number = 2; number < 5; number++) set_region(number, 0, 0);
  set_region(2, bottom, 4 << 1 | 1);
  MPU_CTRL = 5;
#endif
  __asm__ volatile("msr psp, %0; msr control, %1; isb; svc 0" ::"r"(bottom + 40), "r"(2));
#endif
}

void run(void) {
  faults();
#if MAINLINE
  SHCSR = 0x70000;
  faults();
#endif
  registers();
  lazy_stacking();
  mpu();
  note(0xd0e);
  overflow();
}
