/* A record of every type that has fields, as dig prints it. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "decode/record.h"

extern const char *const record_samples[]; /* type and RDATA; ends with NULL */

/* With the owner "x." */
struct record sample_read(const char *sample);
/* The same record with a few octets of its RDATA changed, added or removed. */
struct record sample_mutate(struct record record, uint64_t *seed);
/* One line, at TEST_NOW. */
const char *sample_print(const struct record *record);
/* The octets that `hex` spells, spaces aside. They have an allocation of their own, so that a read
 * past them shows. */
const uint8_t *sample_bytes(const char *hex, size_t *size);
void assert_bytes(const void *bytes, size_t size, const char *hex);
