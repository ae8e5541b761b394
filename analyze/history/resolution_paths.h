/* What went right lately, and shows the way a resolver took: aliases, delegations, good answers and
 * TCP handshakes. Each table has one place for a key, and a newcomer takes it. A zeroed paths is
 * empty. */
#pragma once

#include "analyze/history/reply.h"
#include "decode/name.h"

enum {
    PATHS_LINKS = 4096,
    PATHS_ANSWERS = 8192,
    PATHS_HANDSHAKES = 1024,
    PATHS_GLUE = 8, /* addresses of a delegation */
};

/* A CNAME, a DNAME or a delegation. */
struct paths_link {
    uint64_t question;
    timestamp time;
    timestamp until;
    uint64_t asked;            /* the question that a delegation was the reply to */
    uint32_t glue[PATHS_GLUE]; /* the last four octets of each address */
    uint8_t glue_count;
    uint16_t size;
    uint8_t names[NAME_SIZE_MAX]; /* the target, or as many name servers as fit */
};

/* The last answer to a question that had no error. */
struct good_answer {
    uint64_t question;
    timestamp time;
    timestamp first_hand; /* the last that came from no cache, or 0 */
    timestamp sound;      /* the last that was signed or insecure, or 0 */
    frame_id frame;
    uint32_t node; /* of node_key */
    uint16_t keys; /* as in struct reply */
    bool secure : 1;
    bool is_signed : 1;
    bool served_bare : 1; /* the last from no cache had no signature, though DO was set */
};

/* When each was last seen between a client and a server. */
struct handshake {
    uint64_t pair;
    timestamp opened;
    timestamp accepted;
    timestamp reset;
};

struct resolution_paths {
    struct paths_link links[PATHS_LINKS];
    struct good_answer answers[PATHS_ANSWERS];
    struct handshake handshakes[PATHS_HANDSHAKES];
    uint64_t dropped; /* links that lost their place within their TTL */
};

/* Starts to load what paths_note_reply will need. */
void paths_prefetch(const struct resolution_paths *paths, const struct reply *reply);
/* Whether a server that was taken to hold the name shows that it does not (RFC 1912 §2.8). */
bool paths_shows_lame(const struct resolution_paths *paths, const struct reply *reply);
void paths_note_reply(struct resolution_paths *paths, const struct reply *reply);
void paths_note_tcp(struct resolution_paths *paths, const struct event *event);

/* Each gives NULL if it holds none. `type` is CNAME, DNAME or NS. */
const struct paths_link *paths_link(const struct resolution_paths *paths, const uint8_t *name,
                                    uint16_t type, timestamp now);
/* The closest at or above `name`. Sets `*owner` to its name. */
const struct paths_link *paths_closest_link(const struct resolution_paths *paths,
                                            const uint8_t *name, uint16_t type, timestamp now,
                                            const uint8_t **owner);
const struct good_answer *paths_answer(const struct resolution_paths *paths, uint64_t name,
                                       uint16_t type);
const struct handshake *paths_handshake(const struct resolution_paths *paths,
                                        const struct address *client, const struct address *server);

bool paths_link_has_glue(const struct paths_link *link, const struct address *server);
