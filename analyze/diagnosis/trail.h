/* What went right lately, and shows the way a resolver took: aliases, delegations, good answers and
 * TCP handshakes. Each table has one place for a key, and a newcomer takes it. A zeroed trail is
 * empty. */
#pragma once

#include "analyze/diagnosis/reply.h"
#include "decode/name.h"

enum {
    TRAIL_LINKS = 4096,
    TRAIL_ANSWERS = 8192,
    TRAIL_HANDSHAKES = 1024,
};

/* A CNAME or a delegation. */
struct trail_link {
    uint64_t question;
    timestamp time;
    timestamp until;
    uint16_t size;
    uint8_t names[NAME_SIZE_MAX]; /* the target, or as many name servers as fit */
};

struct good_answer {
    uint64_t question;
    timestamp time;
    frame_id frame;
    uint32_t node; /* of node_key */
    bool secure;
    bool is_signed;
};

/* When each was last seen between a client and a server. */
struct handshake {
    uint64_t pair;
    timestamp opened;
    timestamp accepted;
    timestamp reset;
};

struct trail {
    struct trail_link links[TRAIL_LINKS];
    struct good_answer answers[TRAIL_ANSWERS];
    struct handshake handshakes[TRAIL_HANDSHAKES];
    uint64_t dropped; /* links that lost their place within their TTL */
};

/* Starts to load what trail_note_reply will need. */
void trail_prefetch(const struct trail *trail, const struct reply *reply);
void trail_note_reply(struct trail *trail, const struct reply *reply);
void trail_note_tcp(struct trail *trail, const struct event *event);

/* Each gives NULL if it holds none. `type` is CNAME or NS. */
const struct trail_link *trail_link(const struct trail *trail, const uint8_t *name, uint16_t type,
                                    timestamp now);
const struct good_answer *trail_answer(const struct trail *trail, uint64_t name, uint16_t type);
const struct handshake *trail_handshake(const struct trail *trail, const struct address *client,
                                        const struct address *server);
