/* The keys that a link of a proof holds, names or is signed with, as plain values. They are what a
 * picture of the chain needs, and they outlive the proof. */
#pragma once

#include "validate/proof.h"

enum {
    LINK_MEMBERS_MAX = 24,
    LINK_SIGNERS_MAX = 8,
};

/* A key, or the key that a DS or a signature names. */
struct key_mention {
    uint16_t tag;
    uint16_t flags; /* of a key */
    uint8_t algorithm;
    uint8_t digest_type; /* of a DS; else 0 */
};

struct key_mentions {
    const struct key_mention *items;
    size_t count;
};

/* A zeroed one says nothing. */
struct link_keys {
    struct key_mentions members; /* of an anchor, a DS set or a key set */
    struct key_mentions signers; /* the first is the one that decides, if any was checked */
    enum check_outcome outcome;  /* of that one. The others were not needed */
    size_t omitted;              /* members beyond the bound */
    /* For a key set: the DS or anchor that leads into it, or that should. */
    bool has_entry;
    bool entry_broken; /* the fault is there, and not in a signature */
    struct key_mention entry;
};

struct link_keys link_keys_of(const struct proof_link *link, struct arena *arena);
struct link_keys link_keys_copy(const struct link_keys *keys, struct arena *arena);
/* The first error of a broken link, or NULL. */
const struct finding *proof_link_fault(const struct proof_link *link);

/* The first LINK_MEMBERS_MAX of a key set or a DS set. */
struct key_mentions key_mentions_of(const struct rrset *rrset, struct arena *arena);
struct key_mentions key_mentions_copy(struct key_mentions mentions, struct arena *arena);

static inline bool key_mentions_agree(const struct key_mention *a, const struct key_mention *b)
{
    return a->tag == b->tag && a->algorithm == b->algorithm;
}
