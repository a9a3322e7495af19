/* Reaches the RP2040's boot ROM as its datasheet says to. */
#include <stdint.h>
#pragma GCC diagnostic ignored "-Warray-bounds"
#define HALF(address) (*(volatile uint16_t *)(address))
typedef uint64_t Routine(uint32_t, uint32_t, uint32_t, uint32_t);

static void *find(uint32_t table, uint32_t code) {
  void *(*look_up)(uint32_t, uint32_t) = (void *)(uintptr_t)HALF(0x18);
  return look_up(HALF(table), code);
}

uint32_t call_rom(uint32_t code, uint32_t a, uint32_t b, uint32_t c) {
  Routine *routine = find(0x14, code);
  return routine ? routine(a, b, c, 0) : 0xdead;
}

uint64_t call_table(uint32_t code, uint32_t offset, uint64_t a, uint64_t b) {
  Routine **table = find(0x16, code);
  return table[offset / 4](a, a >> 32, b, b >> 32);
}
