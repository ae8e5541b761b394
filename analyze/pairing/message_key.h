/* What a reply shares with its query: addresses, ports, transport, ID and question (RFC 5452 §9.1).
 *
 * They are known only by their hashes. Those are not cryptographic, and a collision would pair a
 * reply with the wrong query; a sender who sees the traffic can do that more easily by forging a
 * query. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "capture/net/dissector.h"
#include "decode/message.h"
#include "validate/exchange.h"

#define QUERY_TIMEOUT (30 * SECOND) /* for a reply, or for the next message of a transfer */
#define QUERY_LINGER (10 * SECOND)  /* after the reply, for duplicates and rivals */
/* By how much the clocks of two capture queues may put a reply before its query. */
#define QUEUE_SKEW (MILLISECOND / 10)

enum {
    MAX_QUERIES_ALIKE = 64, /* searched among those with the same addresses, ports and ID */
    QUESTION_UNKNOWN = 0,   /* fits every question */
};

enum asked_dnssec {
    ASKED_UNKNOWN, /* the query was cut short, or its retries differ */
    ASKED_WITH_DO,
    ASKED_WITHOUT_DO,
};

struct message_key {
    uint64_t hosts; /* the hash of both addresses */
    uint64_t flow;  /* and of the ports, transport and ID besides */
    uint64_t name;  /* name_key of the question's name, or 0 */
    uint64_t question;
};

struct message_key message_key_of(const struct event *event, const struct message_peek *peek);

/* Multicast DNS or LLMNR, whose messages are not paired. */
bool message_is_multicast(const struct event *event, const struct message_peek *peek);
/* What the message says of itself, as if it had no query. */
void exchange_begin(struct exchange *exchange, const struct event *event,
                    const struct message_peek *peek);

static inline enum asked_dnssec asked_dnssec(const struct event *event,
                                             const struct message_peek *peek)
{
    if (peek->edns.dnssec_ok)
        return ASKED_WITH_DO;
    return event->loss != LOSS_NONE ? ASKED_UNKNOWN : ASKED_WITHOUT_DO;
}

/* A server copies DO from the query (RFC 3225 §3), so the reply's stands in if need be. */
static inline bool asked_with_do(enum asked_dnssec query, enum asked_dnssec reply)
{
    return (query != ASKED_UNKNOWN ? query : reply) == ASKED_WITH_DO;
}
