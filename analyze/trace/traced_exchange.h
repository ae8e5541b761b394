/* A query and its reply, cut down to what a trace shows. */
#pragma once

#include "analyze/observation.h"
#include "decode/name.h"

enum reply_kind {
    REPLY_NONE,
    REPLY_ANSWER,
    REPLY_ALIAS, /* a CNAME, and nothing about its target */
    REPLY_REFERRAL,
    REPLY_NODATA,
    REPLY_NXDOMAIN,
    REPLY_TRUNCATED,
    REPLY_ERROR,      /* any other rcode */
    REPLY_UNREADABLE, /* malformed, or only partly captured */
};

enum {
    ZONE_NOT_SHOWN = 0xff,
};

struct traced_exchange {
    frame_id query_frame; /* FRAME_NONE if the capture shows only the reply */
    timestamp asked;
    struct address client;
    struct address server;
    uint16_t client_port;
    uint16_t server_port;
    uint16_t id;
    enum transport transport;
    bool recursive;       /* RD is set */
    bool logged_upstream; /* a resolver's log says that the query is its own */
    uint16_t qtype;
    uint8_t qname[NAME_SIZE_MAX];

    enum reply_kind kind;
    frame_id frame; /* of the reply, or FRAME_NONE */
    timestamp replied;
    enum verdict verdict;
    uint16_t rcode;
    int32_t ede; /* the first, or EDE_NONE */
    bool authoritative;
    uint8_t zone_labels; /* the end of `qname` that a log, signature or SOA shows as the zone */
    bool has_target;
    uint8_t target[NAME_SIZE_MAX]; /* where the aliases end, or the zone that is referred to */
    uint16_t record_count;         /* that answer the question */
    struct address address;        /* the first of them, if it is one */

    /* The reply's first error: its few words, its sentence, and the frame that shows it. */
    const char *error_brief; /* or NULL */
    sentence error;
    frame_id error_frame;
    frame_id upstream_frame; /* what the diagnosis found behind it, or FRAME_NONE */
    frame_id stray_frame;    /* a reply that did not match the query, or FRAME_NONE */
};

/* From its query, or else from what the reply and the pairing say of the query. */
void traced_exchange_begin(struct traced_exchange *exchange, const struct observation *message);
/* `arena` holds the sentence. */
void traced_exchange_end(struct traced_exchange *exchange, const struct observation *reply,
                         struct arena *arena);

/* The reply's, or else the query's. */
static inline frame_id traced_exchange_last_frame(const struct traced_exchange *exchange)
{
    return exchange->frame != FRAME_NONE ? exchange->frame : exchange->query_frame;
}

bool traced_exchange_asks(const struct traced_exchange *exchange, const uint8_t *name,
                          uint16_t type);
/* Whether the resolver got nothing that it could use. */
bool traced_exchange_went_wrong(const struct traced_exchange *exchange);
/* Whether the reply settles the question, for better or worse. */
bool traced_exchange_is_final(const struct traced_exchange *exchange);
