/* Ways to fail, some calls deep. */
#include <stdint.h>
#define REG(address) (*(volatile uint32_t *)(address))
#define APART __attribute__((noinline, used))
#define BARRIER() __asm__ volatile("" ::: "memory")
#define assert(x) ((x) ? (void)0 : __assert_func(__FILE__, __LINE__, __func__, #x))

typedef struct { int id; float gain; uint8_t bytes[2]; } Job;
volatile uint32_t count, sink, *volatile target;
volatile float level;
void *pxCurrentTCB;

APART void store(volatile uint32_t *to, int value) {
  *to = value; /* The fault. */
  BARRIER();
}
APART void forward(int value) { store(target, value + 1); /* A tail call. */ }
static inline __attribute__((always_inline)) void submit(const Job *job) {
  forward(job->id); /* An inlined call. */
  BARRIER();
}
APART int run_job(int id) {
  volatile Job job = {id, 1.5f, {7, 8}};
  int unused = 3 * sink;
  submit((const Job *)&job); /* The outermost call. */
  return id + 0 * unused;
}

APART __attribute__((noreturn)) void abort(void) { for (;;) {} }
APART __attribute__((noreturn)) void __assert_func(const char *file, int line, const char *function, const char *text) {
  __asm__ volatile("" : : "r"(file), "r"(line), "r"(function), "r"(text));
  abort();
}
APART int divide(int by) {
  assert(by != 0);
  return 10 / by;
}
APART void give_up(void) { abort(); }
APART void check_queue(int holds) {
  if (holds) return;
  __asm__ volatile("cpsid i");
  for (;;) {}
}
__attribute__((noreturn)) void panic(const char *text, uint32_t length) __asm__("_ZN4core9panicking5panic17h0123456789abcdefE");
APART void panic(const char *text, uint32_t length) {
  __asm__ volatile("" : : "r"(text), "r"(length));
  for (;;) {}
}
APART void unwrap(void) { panic("no valuenext string", 8); }

APART void smash(void) {
  volatile uint32_t words[1], *at = words;
  __asm__("" : "+r"(at));
  store(&sink, 0);
  for (int i = 0; i < 8; i++) at[i] = 0x41414141;
  store(0, 0);
  BARRIER();
}
APART void call_smash(void) {
  volatile uint32_t room[16];
  smash();
  room[0] = sink;
  sink = room[0];
}

APART void add(int amount) { count += amount; }
APART void driver_send(void) {
  add(2); /* In the thread. */
  BARRIER();
}
APART void Count_IRQHandler(void) {
  level = 2.5f;
  add(1); /* In the handler. */
  BARRIER();
}
APART void Job_IRQHandler(void) { sink = run_job(4); }

static uint64_t task_stack[64];
APART void task(void) {
  for (;;) driver_send();
}
APART void start_task(void) {
  __asm__ volatile("msr psp, %0; msr control, %1; isb; bx %2" : : "r"(task_stack + 64), "r"(2), "r"(task));
}
APART void count_to(uint32_t limit) {
  for (uint32_t i = 0; i < limit; i++) {
    volatile uint32_t own = i * i;
    (void)own;
  }
  store(0, 0);
}
