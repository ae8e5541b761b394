/* What never came, as the first pass found by reading on: keys that were asked for in vain, and
 * answers over TCP. So a response can be told what went wrong after it. In live capture this
 * reaches as far ahead as responses are held back. A zeroed outlook is empty. */
#pragma once

#include "analyze/history/recent_table.h"
#include "capture/net/dissector.h"
#include "decode/message.h"

enum {
    OUTLOOK_KEYS_MAX = 8192,
    OUTLOOK_PATHS_MAX = 8192,
};

/* The latest queries for a DNSKEY or DS set that has not come since. */
struct awaited_keys {
    struct recent_row row;
    timestamp first;
    timestamp last;
    frame_id frame; /* of the first */
    struct address server;
    uint32_t unanswered; /* not even by a truncated reply */
};

struct outlook {
    struct recent_table keys;
    struct recent_table paths;
    bool has_truncation;
    timestamp end; /* of the last event */
};

void outlook_free(struct outlook *outlook);

/* `peek` is NULL for an event that is no message. */
void outlook_note(struct outlook *outlook, const struct event *event,
                  const struct message_peek *peek);

/* NULL if they came, or were not asked for with RD set or clear as `recursive` says. */
const struct awaited_keys *outlook_awaited_keys(const struct outlook *outlook, const uint8_t *name,
                                                uint16_t type, bool recursive);
/* Whether the receiver of this truncated reply tried TCP, and no answer came that way again. */
bool outlook_tcp_fails(const struct outlook *outlook, const struct event *truncated);
