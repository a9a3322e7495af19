#include "runtime.h"

enum { SYS_OPEN = 0x01, SYS_WRITE = 0x05, SYS_READ = 0x06, SYS_EXIT = 0x18 };
enum { MODE_READ = 1, MODE_WRITE = 5 };
enum { EXIT_OK = 0x20026, EXIT_ERROR = 0x20023 };

static uint32_t input, output;

static uint32_t semihost(uint32_t operation, uint32_t argument) {
  register uint32_t r0 __asm__("r0") = operation;
  register uint32_t r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
  return r0;
}

static uint32_t call(uint32_t operation, uint32_t a, uint32_t b, uint32_t c) {
  uint32_t block[] = {a, b, c};
  return semihost(operation, (uint32_t)block);
}

int read_words(uint32_t *words, uint32_t count) {
  return call(SYS_READ, input, (uint32_t)words, 4 * count) == 0;
}

void write_words(const uint32_t *words, uint32_t count) {
  call(SYS_WRITE, output, (uint32_t)words, 4 * count);
}

void reset(void) {
  input = call(SYS_OPEN, (uint32_t)"input.bin", MODE_READ, 9);
  output = call(SYS_OPEN, (uint32_t)"output.bin", MODE_WRITE, 10);
  run();
  semihost(SYS_EXIT, EXIT_OK);
}

static void fault(void) { semihost(SYS_EXIT, EXIT_ERROR); }

__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {
    (void (*)(void))0x20100000, reset, on_exception,
    [3 ... 13] = fault, [14 ... 23] = on_exception};
