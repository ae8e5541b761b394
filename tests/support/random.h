/* Seeded random numbers, so that a property test fails the same way twice. */
#pragma once

#include <stddef.h>
#include <stdint.h>

uint64_t random_next(uint64_t *state);
/* A number from 0 to `bound` - 1. */
size_t random_below(uint64_t *state, size_t bound);
void random_fill(uint64_t *state, uint8_t *bytes, size_t size);
