/* A small kernel with two tasks, on the PSP or with ON_MSP on the MSP. Its control
   blocks and mutexes have the names and the layout that FreeRTOS gives them. */
#include "common.h"

struct list { uint32_t words[5]; } xPendingReadyList, xSuspendedTaskList;
struct item { uint32_t xItemValue; struct list *pxContainer; };
struct task {
  uint32_t *pxTopOfStack;
  struct item xStateListItem, xEventListItem;
  uint32_t *pxStack;
  char pcTaskName[4];
  volatile uint8_t is_done;
} tasks[2], *volatile pxCurrentTCB;
struct mutex {
  void *head, *self;
  struct task *volatile holder;
  uint32_t depth;
  struct list senders, receivers;
} *first, *second;

volatile uint32_t ticks, count, fixed, *shared;
static uint64_t ucHeap[160];
static uint32_t used;
static void (*jobs[2])(void);

APART void *pvPortMalloc(uint32_t bytes) {
  used += bytes;
  return (uint8_t *)ucHeap + used - bytes;
}

__attribute__((used)) uint32_t *switch_task(uint32_t *sp) {
  struct task *next = pxCurrentTCB == tasks ? tasks + 1 : tasks;
  if (pxCurrentTCB) pxCurrentTCB->pxTopOfStack = sp;
  if (!next->is_done) pxCurrentTCB = next;
  return pxCurrentTCB->pxTopOfStack;
}

#define HIGH_DOWN "mov r4, r8; mov r5, r9; mov r6, r10; mov r7, r11;"
#define HIGH_UP "mov r8, r4; mov r9, r5; mov r10, r6; mov r11, r7;"
__attribute__((naked)) void PendSV_Handler(void) {
#ifdef ON_MSP
  __asm__(".syntax unified; cpsid i; push {r4-r7};" HIGH_DOWN "push {r4-r7}; mov r0, sp; bl switch_task;"
          "mov sp, r0; pop {r4-r7};" HIGH_UP "pop {r4-r7}; cpsie i; movs r0, #6; mvns r0, r0; bx r0");
#else
  __asm__(".syntax unified; mrs r0, psp; subs r0, #32; mov r1, r0; stm r1!, {r4-r7};" HIGH_DOWN
          "stm r1!, {r4-r7}; bl switch_task; adds r0, #16; ldm r0!, {r4-r7};" HIGH_UP
          "msr psp, r0; subs r0, #32; ldm r0!, {r4-r7}; movs r0, #2; mvns r0, r0; bx r0");
#endif
}
void yield(void) { REG(0xe000ed04) = 1 << 28; }
APART void finish(void) { __asm__ volatile("" ::: "memory"); }

static void run_task(uint32_t index) {
  jobs[index]();
  DISABLE();
  if (tasks[!index].is_done) finish();
  tasks[index].is_done = 1;
  ENABLE();
  for (;;) yield();
}

static struct mutex *new_mutex(void) {
  struct mutex *it = pvPortMalloc(sizeof *it);
  it->self = it;
  return it;
}

static void take(struct mutex *it) {
  struct task *self = pxCurrentTCB;
  DISABLE();
  while (it->holder) {
    self->xStateListItem.pxContainer = &xSuspendedTaskList, self->xEventListItem.pxContainer = &it->receivers;
    yield();
    ENABLE();
    BARRIER();
    DISABLE();
  }
  self->xStateListItem.pxContainer = self->xEventListItem.pxContainer = 0;
  it->holder = self;
  ENABLE();
}

static void run_tasks(void (*a)(void), void (*b)(void)) {
  static uint64_t unused[8];
  first = new_mutex(), second = new_mutex(), shared = pvPortMalloc(8);
  jobs[0] = a, jobs[1] = b;
  for (uint32_t i = 0; i < 2; i++) {
    uint32_t *frame = (tasks[i].pxStack = pvPortMalloc(512)) + 120;
    frame[0] = i, frame[6] = (uint32_t)run_task, frame[7] = 1 << 24;
    tasks[i].pxTopOfStack = frame - 8, tasks[i].pcTaskName[0] = 'A' + i;
  }
  __asm__ volatile("msr psp, %0" ::"r"(unused + 8));
  yield();
  BARRIER();
}

static void add(void) { if (fixed) DISABLE(); shared[1]++; ENABLE(); }
void lost_update(void) { run_tasks(add, add); }

static void in_order(void) { take(first), take(second), second->holder = first->holder = 0; }
static void reversed(void) { take(second), take(first), second->holder = first->holder = 0; }
void deadlock(void) { run_tasks(in_order, fixed ? in_order : reversed); }

static APART void large(void) { uint8_t array[600]; ESCAPE(array); }
static APART void small(void) { uint8_t array[60]; ESCAPE(array); }
void overflow(void) { run_tasks(small, fixed ? small : large); }

/* One task counts in a local variable, which the other reaches through a pointer. */
static void lender(void) {
  volatile uint32_t local = 0;
  MASKED(shared = &local);
  if (fixed) DISABLE();
  local++;
  MASKED(shared = 0);
}
static void borrower(void) { MASKED(if (shared) ++*shared); }
void lent_local(void) { run_tasks(lender, borrower); }

static void locals(void) { for (volatile uint32_t left = fixed; left > 0; left--) {} count = 1; }
void private_frames(void) { run_tasks(locals, locals); }
