/* The first pass's stand-in for pairing. Most messages hold no evidence, so each is only entered in
 * a ring, and a query is looked up only for a reply that does. A zeroed ledger is empty. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "analyze/pairing/early_replies.h"
#include "analyze/pairing/message_key.h"
#include "base/util.h"

enum {
    LEDGER_ENTRIES = TABLE_SIZE(1 << 18),
};

struct ledger {
    struct ledger_tables *tables; /* NULL until the first entry */
    uint32_t count;               /* of all entries so far, which wraps */
    timestamp latest_reply;
};

/* Whether it is an exchange of one datagram each way. Those that build the chain are left to the
 * pairer too, since that keeps an open query through any flood. */
bool ledger_takes(const struct event *event, const struct message_peek *peek);

void ledger_prefetch(const struct ledger *ledger, const struct message_key *key);
/* For a reply that is yet to be entered: adds what its query says to the exchange. */
void ledger_match(const struct ledger *ledger, const struct event *event,
                  const struct message_peek *peek, const struct message_key *key,
                  struct exchange *exchange);
/* Takes each message in capture order. If it is a query whose replies came before it, they are
 * noted in `early`. */
void ledger_enter(struct ledger *ledger, const struct event *event, const struct message_peek *peek,
                  const struct message_key *key, struct early_replies *early);
void ledger_free(struct ledger *ledger);
