/* What servers lately said at the top of each zone: its key sets, and that it is not delegated. */
#pragma once

#include "analyze/history/recent_table.h"
#include "analyze/history/reply.h"

enum {
    SERVED_KEYS_MAX = 4096,
    UNDELEGATED_MAX = 4096,
};

/* A DNSKEY, CDS or CDNSKEY set, as one server sent it. */
struct served_keys {
    uint64_t records; /* a hash of them; 0 for NODATA */
    uint64_t keys;    /* of the tags and algorithms alone, so that CDS and CDNSKEY compare */
    uint64_t node;    /* node_key */
    frame_id frame;
    timestamp time;
    uint32_t ttl;
    struct address server;
};

struct key_versions {
    struct recent_row row;
    struct served_keys latest;
    struct served_keys former; /* the last that differed from `latest` */
};

/* A parent's word that a name is no delegation of its own. */
struct undelegated {
    struct recent_row row;
    frame_id frame;
    timestamp time;
    uint8_t parent_labels;
    bool proved;
};

struct apex_claims {
    struct recent_table keys;        /* of struct key_versions, by question_key */
    struct recent_table undelegated; /* by name_key */
};

/* Each gives false if the reply says no such thing. */
bool served_keys_read(struct served_keys *served, const struct reply *reply);
bool undelegated_read(struct undelegated *undelegated, const struct reply *reply);

/* Whether two sets were served so close together that no rollover is likely to lie between. */
bool served_keys_at_one_time(const struct served_keys *earlier, const struct served_keys *later);

void apex_claims_note_reply(struct apex_claims *claims, const struct reply *reply);
