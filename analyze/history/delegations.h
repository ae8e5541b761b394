/* Which servers each zone has, as its parent and as the zone itself lately said, and the addresses
 * of those servers. Only authoritative servers are listened to. What the functions return lives
 * until the next reply is noted. */
#pragma once

#include "analyze/history/recent_table.h"
#include "analyze/history/reply.h"

enum {
    PARENT_SETS_MAX = 16384,
    CHILD_SETS_MAX = 8192,
    HOSTS_MAX = 16384,
    NS_SET_NAMES_MAX = 13,
    NS_SET_NAME_BYTES = 512,
    NS_SET_GLUE_MAX = 26,
    HOST_ADDRESSES_MAX = 4,
};

enum zone_side {
    SIDE_PARENT, /* a referral */
    SIDE_CHILD,  /* an authoritative answer of the zone itself */
};

/* An address that came with an NS set, in the additional section. */
struct glue {
    struct address address;
    uint8_t server; /* its index in `names` */
};

struct ns_set {
    struct recent_row row;
    const uint8_t *zone;
    const uint8_t *const *names; /* none, if a child has shown only its SOA */
    const struct glue *glue;
    timestamp time;
    timestamp until;
    frame_id frame;
    uint64_t asked; /* the question_key that it was the reply to */
    struct address sender;
    uint8_t name_count;
    uint8_t glue_count;
    bool has_ds;  /* the referral carried a DS */
    bool partial; /* there may be more names or glue: a bound was reached, or the reply was cut */
};

/* A name that an NS set gave, and what its own zone said when it was asked for its address. */
struct host {
    struct recent_row row;
    const uint8_t *zone; /* the last whose NS set gave it */
    timestamp until;     /* when all below runs out */
    frame_id frame;      /* of the last answer, or FRAME_NONE */
    struct address addresses[HOST_ADDRESSES_MAX];
    uint8_t address_count;
    bool partial; /* it has more addresses */
    bool nxdomain;
    bool no_a;
    bool no_aaaa;
    bool is_alias; /* which a name server must not be (RFC 2181 §10.3) */
};

struct delegations {
    struct recent_table sets[SIDE_CHILD + 1];
    struct recent_table hosts;
};

void delegations_note_reply(struct delegations *delegations, const struct reply *reply);

/* Each gives NULL if it holds none that is still in use. */
const struct ns_set *delegations_find(const struct delegations *delegations, enum zone_side side,
                                      const uint8_t *zone, timestamp now);
/* Of the closest zone at or above `name`, which may be NULL. */
const struct ns_set *delegations_closest(const struct delegations *delegations, enum zone_side side,
                                         const uint8_t *name, timestamp now);
/* NULL if no NS set gave the name with this name_key. */
const struct host *delegations_host(const struct delegations *delegations, uint64_t name);

/* The name in `set` whose glue or own address this is, or NULL. */
const uint8_t *delegations_name_of(const struct delegations *delegations, const struct ns_set *set,
                                   const struct address *server);
/* Whether a server that was taken to hold the name shows that it does not (RFC 1912 §2.8): by a
 * referral that leads no closer, or by an empty reply without authority. */
bool delegations_shows_lame(const struct delegations *delegations, const struct reply *reply);

/* False if it is no A or AAAA record. */
bool record_address(const struct record *record, struct address *address);

bool ns_set_has_name(const struct ns_set *set, const uint8_t *name);
bool ns_set_has_glue_for(const struct ns_set *set, size_t server);
bool ns_set_gives_glue(const struct ns_set *set, const uint8_t *name,
                       const struct address *address);
