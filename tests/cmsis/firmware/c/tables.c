/* Variables that are filled in from a packed table, as Keil's, IAR's and TI's
   linkers arrange it. The packing here is a count and a byte. */
#include <stdint.h>

uint8_t levels[6];

#define RUNS 2, 7, 4, 9, 0

static void unpack(const uint8_t *from, volatile uint8_t *to) {
  for (; *from; from += 2) {
    for (int i = 0; i < from[0]; i++) *to++ = from[1];
  }
}

#if defined KEIL
static const uint8_t packed[] = {RUNS};
const void *const table[] __asm__("Region$$Table$$Base") = {packed, levels, (void *)6, unpack};
__asm__(".global Region$$Table$$Limit; .set Region$$Table$$Limit, Region$$Table$$Base + 16");
#elif defined IAR
static const uint8_t packed[] = {RUNS};
void __iar_data_init3(void) { unpack(packed, levels); }
#else
static const uint8_t packed[] = {1, RUNS};
const void *const __TI_Handler_Table_Base[] = {0, unpack};
const void *const __TI_CINIT_Base[] = {packed, levels};
__asm__(".global __TI_CINIT_Limit; .set __TI_CINIT_Limit, __TI_CINIT_Base + 8");
#endif
