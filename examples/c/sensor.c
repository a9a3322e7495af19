/* A temperature sensor's driver. The I2C functions and the clock are left undefined. */
#include <stddef.h>
#include <stdint.h>

#define SENSOR_ADDRESS (0x48 << 1)
#define MAX_TRIES 3

typedef enum { SENSOR_OK, SENSOR_SILENT, SENSOR_GARBLED } Status;
typedef struct {
  int16_t celsius;
  uint8_t raw[3];
} Reading;

int i2c_read(uint8_t address, uint8_t *data, size_t length);
extern volatile uint32_t milliseconds;
uint32_t last_read_at;

int16_t to_celsius(uint16_t raw) { return raw * 165 >> 16; }

uint8_t checksum(const uint8_t *data, size_t length) {
  uint8_t sum = 0;
  while (length--) sum += *data++;
  return -sum;
}

Status sensor_read(Reading *out) {
  for (int tries = 0; tries < MAX_TRIES; tries++) {
    if (i2c_read(SENSOR_ADDRESS, out->raw, sizeof out->raw) != 0) continue;
    if (checksum(out->raw, 2) != out->raw[2]) return SENSOR_GARBLED;
    out->celsius = to_celsius(out->raw[0] << 8 | out->raw[1]) - 40;
    last_read_at = milliseconds;
    return SENSOR_OK;
  }
  return SENSOR_SILENT;
}
