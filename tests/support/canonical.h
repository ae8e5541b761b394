/* Canonical form (RFC 4034 §6), written apart from the product's so that each checks the other. */
#pragma once

#include <stdint.h>

#include "base/text.h"
#include "decode/zone_text.h"

/* Each appends to `out`. */
void test_canonical_name(struct text *out, const uint8_t *name);
/* Sorted, without duplicates, and with `ttl` in each record. */
void test_canonical_rrset(struct text *out, struct record_list rrset, uint32_t ttl);
