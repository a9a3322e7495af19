/* Runs the random programs of support/loop_programs.ts. They lie in flash, so reading them is no step. */
#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define KEEP __attribute__((noipa))

enum { END, LOAD, STORE, WORK, POLL, SPIN, TIMED, SLEEP, DEVICE, START, RESET, LEND, POKE, ARM, PEEK, BUSY = 7 };
typedef struct { uint16_t name, a, b, c; } Operation;

volatile uint32_t cells[3], ticks, results[4], is_lent;
static volatile uint8_t address_bytes[4], is_armed;

KEEP uint32_t load(uint32_t cell) { return cells[cell]; }

/* The address goes out byte by byte, as through a queue. */
static KEEP uint32_t lend(void) {
  volatile uint32_t local = 0;
  for (int i = 0; i < 4; i++) address_bytes[i] = (uint32_t)&local >> 8 * i;
  is_lent = 1;
  local++;
  is_lent = 0;
  return local;
}

static KEEP int poke(void) {
  if (!is_lent) return 0;
  uint32_t address = 0;
  for (int i = 0; i < 4; i++) address |= address_bytes[i] << 8 * i;
  REGISTER(address) += 2;
  return 1;
}

static KEEP uint32_t perform(const Operation *op) {
  uint32_t round = 0;
  switch (op->name) {
  case LOAD: return load(op->a);
  case STORE: return cells[op->a] = op->b, 0;
  case WORK:
    for (; round < op->a && !(op->c && cells[0]); round++) cells[1] = round == op->b ? 1 : 2 + round % 2;
    return 0;
  case POLL:
  case SPIN:
    for (; op->name == SPIN || round < op->a; round++) {
      if (cells[0]) return round == op->b ? 2 : 1;
    }
    return 0;
  case TIMED:
  case SLEEP:
    for (uint32_t start = ticks;;) {
      round = ticks - start;
      if (cells[0]) return round == op->b ? 2 : 1;
      if (round >= op->a) return 0;
      if (op->name == SLEEP) __asm__ volatile("wfi");
    }
  case DEVICE: while (!REGISTER(0x40000000)); return 0;
  case START: return REGISTER(0x40000004) = op->a, 0;
  case RESET: return REGISTER(0xe000ed0c) = 0x05fa0004, 0;
  case LEND: return lend();
  case ARM: return cells[2] == BUSY ? (cells[0] = 1) : (is_armed = 1), 0;
  case PEEK: return is_armed && cells[2] == BUSY ? cells[1] : 0;
  default: return poke();
  }
}

KEEP void run(uint32_t routine) {
  uint32_t seen = 0;
  for (const Operation *op = (const Operation *)(0x08040000 + 64 * routine); op->name; op++) {
    seen = seen * 5 + perform(op);
  }
  results[routine] = results[routine] * 1000 + seen;
}

void SysTick_Handler(void) { ticks++; }
void handler1(void) { run(1); }
void handler2(void) { run(2); }
