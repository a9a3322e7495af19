/* An application for no chip, whose stored replay strings rest on all that the command
   guesses: waits, factory data, an input, flags and a shared stack word. Rebuilding it
   would change those strings, so its ELF files are never rebuilt. */
#include <stdint.h>

#define REG(address) (*(volatile uint32_t *)(address))
#define CLOCK_CONTROL REG(0x40021000)
#define CLOCK_STATUS REG(0x40021004)
#define LINK_REQUEST REG(0x40022000)
#define LINK_STATUS REG(0x40022004)
#define RADIO_STATUS REG(0x40023000)
#define RADIO_DATA REG(0x40023004)
#define PINS REG(0x40024000)
#define SERIAL_NUMBER REG(0x1fff7a10)
enum { RECEIVED = 0x40, LOST = 0x800, RADIO_IRQn = 3 };

static volatile uint32_t ticks, errors, *volatile mailbox;
uint32_t serial_number, presses;

void SysTick_Handler(void) { ticks++; }

void RADIO_IRQHandler(void) {
  if (RADIO_STATUS & LOST) errors++;
  if ((RADIO_STATUS & RECEIVED) && mailbox) *mailbox += RADIO_DATA + 1;
}

void Reset_Handler(void) {
  volatile uint32_t received = 0;
  serial_number = SERIAL_NUMBER;
  REG(0xe000e014) = 8000 - 1;
  REG(0xe000e010) = 7;
  CLOCK_CONTROL = 1;
  while ((CLOCK_STATUS & 0x38) != 0x28) {}
  do LINK_REQUEST = 1;
  while ((LINK_STATUS & 0x200) == 0);
  for (uint32_t start = ticks; ticks - start < 3;) {}
  mailbox = &received;
  REG(0xe000e100) = 1 << RADIO_IRQn;
  for (;;) {
    if (received) received--;
    if (errors) errors--;
    if (PINS & 4) presses++;
  }
}

__attribute__((section(".isr_vector"))) void (*const vectors[])(void) = {
    (void (*)(void))0x20008000, Reset_Handler, [15] = SysTick_Handler,
    [16 + RADIO_IRQn] = RADIO_IRQHandler};
