/* One DNS message, with all that has been found out about it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "capture/net/dissector.h"
#include "decode/message.h"
#include "decode/name.h"
#include "validate/borrow/lenders.h"
#include "validate/validator.h"

enum pairing_state {
    PAIRING_NONE,        /* a first query; or a response whose client's queries are not shown */
    PAIRING_RETRY,       /* a query that repeats one that has had no reply */
    PAIRING_MATCHED,     /* the first response to a query, or a later message of a transfer */
    PAIRING_DUPLICATE,   /* the same bytes as the first response; or a copy of a query */
    PAIRING_RIVAL,       /* other bytes than the first response */
    PAIRING_UNSOLICITED, /* no query, though the capture shows this client's queries */
};

struct pairing {
    enum pairing_state state;
    /* A query in a log that may leave out its reply, or on a connection whose replies cannot be
     * decrypted, so that silence proves nothing. */
    bool reply_unlogged;
    bool is_first_reply; /* to its query; then `reply_unlogged` is the query's */
    bool is_copy; /* the same packet was captured just before, so incidents do not count it */
    bool answered_early; /* a query whose reply is stored before it */
    uint16_t retries;    /* how often the query was repeated before this message */
    uint64_t name; /* name_key of the question's name, if pairing has worked that out; else 0 */
    frame_id query_frame; /* or FRAME_NONE */
    timestamp query_time;
    frame_id first_reply;     /* for a duplicate or a rival */
    frame_id truncated_frame; /* the TC response that this TCP exchange follows, or FRAME_NONE */
};

struct observation {
    /* Events of other kinds than EVENT_MESSAGE have nothing else set, and only the diagnosis sees
     * them. */
    struct event event;
    struct message message;
    struct exchange exchange;
    struct pairing pairing;
    struct validation validation;
    struct rewrite rewrite; /* for the diagnosis only */
    /* On a resolver's response: the upstream responses, or unanswered queries, that explain it. */
    const frame_id *upstream;
    size_t upstream_count;
    /* Set by the diagnosis: says which incidents it belongs to (see incident_includes). */
    uint64_t symptom_ids;
};

static inline bool observation_is_response(const struct observation *observation)
{
    return (observation->message.flags & FLAG_QR) != 0;
}

/* What a reader looks for first: a bogus response, a SERVFAIL, or any message with an error. */
static inline bool observation_is_failure(const struct observation *observation)
{
    const struct validation *validation = &observation->validation;
    bool failure =
        validation->verdict == VERDICT_BOGUS ||
        (observation_is_response(observation) && observation->message.rcode == RCODE_SERVFAIL);
    for (size_t i = 0; i < validation->findings.count; i++)
        failure |= validation->findings.items[i]->severity == SEVERITY_ERROR;
    return failure;
}

/* The zone whose server was asked, if a log names it; else NULL. */
static inline const uint8_t *observation_logged_zone(const struct observation *observation)
{
    const struct log_note log = event_log_note(&observation->event);
    const uint8_t *qname = observation->message.qname;
    return log.has_zone && qname != NULL && log.zone_labels <= name_labels(qname)
               ? name_suffix(qname, log.zone_labels)
               : NULL;
}
