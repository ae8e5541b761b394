/* The records of each zone transfer, so that an RRset and its signatures can be put together from
 * several messages. A server may send them in any order (RFC 5936 §2.2). */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/map.h"
#include "decode/message.h"
#include "decode/name.h"
#include "validate/exchange.h"
#include "validate/rrset.h"

struct transfer {
    uint64_t id;
    struct map rrsets;
    timestamp last_time;
    uint64_t record_count;
    uint32_t message_count;
    uint32_t serial; /* of the last SOA so far; 0 throughout an AXFR */
    bool full;       /* it lists the zone, and not changes to it (RFC 1995 §4) */
    bool unbroken;   /* every message so far was captured, in order */
    bool closed;     /* and so was the last */
    bool is_signed;  /* it has a signature over its SOA */
    bool abandoned;  /* it holds no records, and each message stands alone */
    bool has_zone;
    uint8_t zone[NAME_SIZE_MAX];
    uint8_t last_owner[NAME_SIZE_MAX];
};

/* A zeroed one is empty. */
struct transfers {
    struct map by_id;
    size_t bytes;
    uint64_t dropped; /* transfers that were abandoned for lack of room */
};

/* Takes one message of a transfer. Returns the RRsets that it shares with earlier messages, as far
 * as they now go. */
struct rrset_list transfers_add(struct transfers *transfers, const struct message *message,
                                const struct exchange *exchange, struct arena *arena);
/* NULL if it is not held. */
const struct transfer *transfers_find(const struct transfers *transfers, uint64_t id);
void transfers_forget(struct transfers *transfers, timestamp before);
void transfers_free(struct transfers *transfers);

/* The RRset with all that any message holds of it. An IXFR has one for each version of the zone:
 * those that `frame` has a part in are given. None means that the message's own records are all. */
struct rrset_list transfer_join(const struct transfer *transfer, const uint8_t *owner,
                                uint16_t type, frame_id frame, struct arena *arena);
/* For NS or DNAME: the RRset at `owner` in any message, or NULL. */
const struct rrset *transfer_cut_at(const struct transfer *transfer, const uint8_t *owner,
                                    uint16_t type, struct arena *arena);
