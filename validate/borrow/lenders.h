/* The recent secure responses, which answers to queries without DO may borrow from. One thread at
 * a time shows it every judged response, in capture order. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "validate/validator.h"

struct lenders;

/* `limit` is in bytes: LIMIT_LENDER_BYTES, but for tests. */
struct lenders *lenders_create(size_t limit);
void lenders_destroy(struct lenders *lenders);
/* How many RRsets and denials were dropped for lack of room while they could still lend. */
uint64_t lenders_dropped(const struct lenders *lenders);

/* Keeps the response, if it has secure records of its own. */
void lenders_offer(struct lenders *lenders, const struct message *message,
                   const struct exchange *exchange, const struct validation *validation);

/* Where a resolver's answer departs from a secure one that it was given. */
struct rewrite {
    frame_id given; /* FRAME_NONE if it does not */
    const uint8_t *name;
};

/* If the response may borrow and lenders are at hand, sets `exchange->loans`; it must then be
 * judged again. `asked` is the time of its query, or its own if that was not seen. */
struct rewrite lenders_lend(struct lenders *lenders, const struct message *message,
                            struct exchange *exchange, const struct validation *validation,
                            timestamp asked, struct arena *arena);
