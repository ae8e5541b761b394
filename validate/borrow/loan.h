/* The lenders that are attached to one response, as bytes that can be stored with it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/reader.h"
#include "base/text.h"
#include "validate/exchange.h"

/* A resolver validates an answer before it passes it on, even one with a TTL of 0. */
#define LOAN_LEAST_TIME (5 * SECOND)

struct loan {
    frame_id frame;
    timestamp time;
    const uint8_t *wire; /* the lender's whole message */
    uint16_t size;
};

void loan_append(struct text *loans, const struct loan *loan);
/* The next of `exchange->loans`. The result points into those. */
bool loan_read(struct reader *loans, struct loan *loan);

/* The first moment at which records seen at `seen` no longer lend. Caches count whole seconds. */
static inline timestamp loan_end(timestamp seen, uint32_t ttl)
{
    const timestamp held = ttl <= INT32_MAX ? ttl * SECOND : 0; /* RFC 2181 §8 */
    return seen + MAX_OF(held + SECOND, LOAN_LEAST_TIME);
}
