/* Pairs each response with its query.
 *
 * A dnstap log holds only what its writer sent or accepted, and may leave out any frame. So a
 * logged reply is never a rival, nor unsolicited. */
#pragma once

#include "analyze/diagnosis.h"
#include "analyze/observation.h"
#include "analyze/pairing/copies.h"
#include "analyze/pairing/early_replies.h"
#include "analyze/pairing/query_table.h"
#include "base/address_set.h"

/* Set the first four fields and zero the rest. */
struct pairer {
    const struct address_set *clients; /* only read: it is for the caller to add to it */
    struct early_replies *early;       /* where to note them; NULL if that has been done */
    bool ignores_rivals; /* saves comparing: a later reply passes as a duplicate, and no query_form
                            is kept */
    bool keeps_every_query;  /* and not only signed ones, since a response's SIG(0) covers any */
    uint32_t answered_roles; /* a bit for each enum log_role that has had a response */
    struct query_table queries;
    struct query_table unmatched; /* replies whose queries may yet come */
    timestamp latest_unmatched;
    struct recent_responses recent;
    struct pairing_counts counts;
};

/* One message on its way through. */
struct pairer_input {
    const struct event *event;
    const struct message_peek *peek;
    struct exchange *exchange;
    struct pairing *pairing;
    struct message_key key;
};

void pairer_prefetch(const struct pairer *pairer, const struct pairer_input *message);
/* Takes each message in capture order, and writes its exchange and its pairing.
 * `exchange->query_wire` is valid until the next call. */
void pairer_add(struct pairer *pairer, const struct pairer_input *message);

struct pairing_counts pairer_counts(const struct pairer *pairer);
/* At the end of the capture: counts the open queries as unanswered, and frees the memory. */
void pairer_finish(struct pairer *pairer);
