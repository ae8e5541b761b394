/* What the validator is told about the circumstances of a message. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/address.h"
#include "base/frame.h"
#include "base/timestamp.h"
#include "decode/message.h"
#include "validate/query_form.h"

struct exchange {
    frame_id frame; /* FRAME_NONE for a message from --keys */
    timestamp time;
    struct address server; /* a response's sender; a query's receiver */
    struct address client;
    bool multicast;  /* multicast DNS or LLMNR */
    bool incomplete; /* partly captured; the caller adds the finding that says how */

    /* For a response. */
    bool matched; /* its query was seen */
    bool query_dnssec_ok;
    uint16_t query_flags;
    bool after_gap;         /* messages before it in its stream may be lacking, or yet to come */
    uint16_t transfer_type; /* AXFR or IXFR, if it is known to be a message of one; else 0 */
    struct query_form query_form;
    uint64_t transfer_id; /* the same for all messages of one transfer; else 0 */
    /* The query's bytes, which a response's SIG(0) covers. NULL if they were not kept. */
    const uint8_t *query_wire;
    size_t query_size;
    /* Earlier responses that it may borrow signatures from: see borrow/loan.h. */
    const uint8_t *loans;
    uint32_t loans_size;
};

/* Whether `rrsight fetch` made it. That writes the unspecified address for the client, as an export
 * of keys does, but sets RD and CD. */
static inline bool exchange_is_fetched(const struct exchange *exchange)
{
    const struct address unspecified = {.family = exchange->client.family};
    const uint16_t flags = FLAG_RD | FLAG_CD;
    return exchange->frame == FRAME_NONE && (exchange->query_flags & flags) == flags &&
           address_equal(&exchange->client, &unspecified);
}
