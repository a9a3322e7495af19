/* For each rule a bug and its fix, and idioms that are correct as they are. Each
   NAME is a routine, and NAME_irq the handler that it shares data with. */
#include <stdint.h>

#define REG(address) (*(volatile uint32_t *)(address))
#define DISABLE() __asm__ volatile("cpsid i" ::: "memory")
#define ENABLE() __asm__ volatile("cpsie i" ::: "memory")
#define WFI() __asm__ volatile("wfi" ::: "memory")
#define BARRIER() __asm__ volatile("dsb; isb" ::: "memory")
#define ALIAS(name, other) void name(void) __attribute__((alias(#other)))
#define CR REG(0x40000000)
#define SR REG(0x40000004)
#define DMA REG(0x40000008)

volatile uint32_t count, flag, sink, sequence;
volatile uint64_t clock64 = 0xffffffff, seen;
volatile struct { uint32_t ready : 1, busy : 1; } bits;
volatile uint16_t counts[3];

void counter(void) {
  count++;
}
void counter_irq(void) {
  count += 2;
}
void counter_fixed(void) { DISABLE(); count++; ENABLE(); }

void bit_field(void) { bits.ready = 1; }
void bit_field_irq(void) { bits.busy = 1; }
void bit_field_fixed(void) { DISABLE(); bits.ready = 1; ENABLE(); }

void control(void) { CR |= 1; }
void control_irq(void) { CR |= 2; }
void control_fixed(void) { DISABLE(); CR |= 1; ENABLE(); }

void array(void) { for (int i = 0; i < 3; i++) counts[i]++; }
ALIAS(array_irq, array);
void array_fixed(void) { DISABLE(); array(); ENABLE(); }

/* Two loads, since an LDRD would start again. */
static uint64_t read_clock(void) {
  volatile uint32_t *halves = (volatile uint32_t *)&clock64;
  uint32_t low = halves[0];
  return (uint64_t)halves[1] << 32 | low;
}
void torn_read(void) { seen = read_clock(); }
void torn_read_irq(void) { clock64++; }
void torn_read_fixed(void) { DISABLE(); seen = read_clock(); ENABLE(); }

void torn_write(void) { clock64 = 0x100000000; }
void torn_write_irq(void) { seen = clock64; }
void torn_write_fixed(void) { DISABLE(); torn_write(); ENABLE(); }

void sleeper(void) { while (!flag) WFI(); }
void sleeper_irq(void) { flag = 1; }
void sleeper_fixed(void) {
  DISABLE();
  while (!flag) { WFI(); ENABLE(); BARRIER(); DISABLE(); }
  ENABLE();
}

/* Correct idioms */

volatile uint8_t slots[2], head, tail;
static void put(uint8_t byte) { if ((uint8_t)(head - tail) < 2) slots[head % 2] = byte, head++; }
static void take(void) { if (head != tail) sink = slots[tail % 2], tail++; }
void ring_in(void) { take(); take(); take(); }
void ring_in_irq(void) { put(head + 5); }
void ring_out(void) { put(1); put(2); put(3); }
void ring_out_irq(void) { take(); }

void mailbox(void) { for (int i = 0; i < 2; i++) if (flag) sink = count, flag = 0; }
void mailbox_irq(void) { if (!flag) count++, flag = 1; }

void tick_twice(void) { uint32_t start = count; sink = count - start; }
ALIAS(tick_twice_irq, counter_irq);

void retry(void) {
  uint64_t now;
  do now = read_clock();
  while (now != read_clock());
  seen = now;
}
ALIAS(retry_irq, torn_read_irq);

void seqlock(void) {
  uint32_t before;
  do before = sequence, seen = read_clock();
  while (before != sequence);
}
void seqlock_irq(void) { clock64++, sequence++; }

void seqlock_writer(void) { sequence++, torn_write(), sequence++; }
void seqlock_writer_irq(void) {
  uint32_t before = sequence;
  uint64_t now = clock64;
  if (before % 2 == 0) seen = now;
}

volatile struct { uint8_t mine, theirs; } __attribute__((aligned(4))) pair;
void bytes(void) { pair.mine++; }
void bytes_irq(void) { pair.theirs++; }

void clear_flags(void) { SR = SR & 1; }
void clear_flags_irq(void) { SR = SR & 2; }

volatile uint32_t buffers[2][2], filling;
void double_buffer(void) {
  for (int round = 0; round < 2; round++) {
    uint32_t full = filling;
    filling = !full;
    for (int i = 0; i < 2; i++) sink = buffers[full][i], buffers[full][i] = 0;
  }
}
void double_buffer_irq(void) { buffers[filling][0]++, buffers[filling][1] += 2; }

void nap(void) { DISABLE(); if (!flag) WFI(); ENABLE(); flag = 0; }
ALIAS(nap_irq, sleeper_irq);

#if __ARM_ARCH >= 7
void exclusive(void) { __atomic_fetch_add(&count, 1, __ATOMIC_RELAXED); }
ALIAS(exclusive_irq, counter_irq);

void basepri(void) {
  __asm__ volatile("msr basepri, %0" ::"r"(0x10) : "memory");
  count++;
  __asm__ volatile("msr basepri, %0" ::"r"(0) : "memory");
}
ALIAS(basepri_irq, counter_irq);

/* The cache. `mode` says which step to leave out or get wrong. */

enum { RIGHT, NO_CLEAN, NO_INVALIDATE, SHARED_LINE, UNCACHED };
volatile uint32_t out[8] __attribute__((aligned(32))), in[8] __attribute__((aligned(32)));
volatile uint32_t crowded __attribute__((section(".data.line"), aligned(32))) = 1;
volatile uint32_t neighbour __attribute__((section(".data.line"))) = 1;

void transfer(int mode) {
  if (mode == UNCACHED) REG(0xe000ed9c) = 0x20000010, REG(0xe000eda0) = 0x0308001d, REG(0xe000ed94) = 5;
  REG(0xe000ed14) |= 1 << 16;
  BARRIER();
  out[0] = 7;
  if (mode != NO_CLEAN && mode != UNCACHED) REG(0xe000ef68) = (uint32_t)out;
  volatile uint32_t *to = mode == SHARED_LINE ? &crowded : in;
  neighbour = 2;
  DMA = (uint32_t)to;
  if (mode != NO_INVALIDATE && mode != UNCACHED) REG(0xe000ef5c) = (uint32_t)to;
  sink = *to;
}

/* One context fills a buffer, and another starts its transfer. */
static void clean_out(void) { REG(0xe000ef68) = (uint32_t)out; }
void fill(void) { out[0] = 7; clean_out(); }
void fill_irq(void) { DMA = (uint32_t)in; }
void fill_fixed(void) { DISABLE(); fill(); ENABLE(); }
#endif

/* Two tasks. Each PendSV switches to the other, until both are done. */

uint32_t stacks[2][64] __attribute__((aligned(8))), *saved[3], current = 2;
void (*jobs[2])(void);
volatile uint8_t is_done[2];

__attribute__((used)) uint32_t *switch_task(uint32_t *sp) {
  saved[current] = sp;
  if (current == 2 || !is_done[!current]) current = current == 2 ? 0 : !current;
  return saved[current];
}

/* The jobs are small, so r4 to r7 are all that they keep. */
__attribute__((naked)) void PendSV_Handler(void) {
  __asm__ volatile(".syntax unified; mrs r0, psp; subs r0, #16; mov r1, r0; stm r1!, {r4-r7};"
                   "bl switch_task; ldm r0!, {r4-r7}; msr psp, r0;"
                   "movs r0, #2; mvns r0, r0; bx r0");
}
void yield(void) { REG(0xe000ed04) = 1 << 28; }
__attribute__((noipa)) void finish(void) { __asm__ volatile(""); }

static void run_task(uint32_t index) {
  jobs[index]();
  is_done[index] = 1;
  while (!is_done[!index]) yield();
  finish();
}

void run_tasks(void (*first)(void), void (*second)(void)) {
  static uint32_t unused[4];
  jobs[0] = first, jobs[1] = second;
  for (uint32_t i = 0; i < 2; i++) {
    uint32_t *frame = stacks[i] + 56;
    frame[0] = i, frame[6] = (uint32_t)run_task, frame[7] = 1 << 24;
    saved[i] = frame - 4;
  }
  __asm__ volatile("msr psp, %0" ::"r"(unused + 4));
  flag = 0, sequence = 1;
  yield();
  BARRIER();
}
void counter_tasks(void) { run_tasks(counter, counter_irq); }
void counter_tasks_fixed(void) { run_tasks(counter_fixed, counter_fixed); }
void torn_tasks(void) { run_tasks(torn_read, torn_write_fixed); }
void torn_tasks_fixed(void) { run_tasks(torn_read_fixed, torn_write_fixed); }
void sleeper_tasks(void) { run_tasks(counter, sleeper); }
void sleeper_tasks_fixed(void) { run_tasks(counter, sleeper_fixed); }
#if __ARM_ARCH >= 7
void fill_tasks(void) { run_tasks(fill, fill_irq); }
void fill_tasks_fixed(void) { run_tasks(fill_fixed, fill_irq); }
#endif

/* Runs a random program. Each step is an operation, a word's index and a value. */

volatile uint32_t words[3];
uint8_t scripts[3][32];

static void perform(const uint8_t *step) {
  for (; step[0]; step += 3) {
    volatile uint32_t *word = words + step[1];
    if (step[0] == 1) (void)*word;
    else if (step[0] == 2) *word = step[2];
    else if (step[0] == 3) *word += step[2];
    else if (step[0] == 4) DISABLE();
    else if (step[0] == 5) ENABLE();
    else if (step[0] == 6) clock64++;
    else if (step[0] == 7) seen = read_clock();
    else WFI();
  }
}
void script0(void) { perform(scripts[0]); }
void script1(void) { perform(scripts[1]); }
void script2(void) { perform(scripts[2]); }
