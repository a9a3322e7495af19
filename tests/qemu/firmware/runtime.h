/* Semihosting I/O for the two test programs. The host reads and writes files
   of little-endian words in QEMU's working directory. */
#include <stdint.h>

/* Fills `words` from input.bin. Returns 0 at the end of the file. */
int read_words(uint32_t *words, uint32_t count);

/* Appends to output.bin. */
void write_words(const uint32_t *words, uint32_t count);

/* Each program defines these. `on_exception` handles all but the faults. */
void run(void);
void on_exception(void);
