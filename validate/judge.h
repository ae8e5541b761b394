/* One act of judging, as of one moment: of a response, or of a sighting that responses hang on. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/arena.h"
#include "validate/bounds.h"
#include "validate/proof.h"
#include "validate/store/store.h"

struct validator {
    struct evidence *evidence;
    struct verifier *verifier;
    struct workspace *workspace;
    struct chain_cache *chain_cache;
    struct text scratch;
};

/* Where a link's records came from. */
struct origin {
    frame_id frame;
    timestamp seen;
};

enum {
    JUDGE_RECALLS = 32,
};

struct judge {
    struct validator *validator;
    const struct evidence *evidence;
    struct arena *arena;
    struct origin origin; /* of what is judged; evidence is weighed as of `origin.seen` */
    timestamp date;       /* what signature dates are held against */
    bool is_sighting;
    bool unrequested; /* the query lacked DO, so absent signatures are no fault */
    bool unvouched;   /* it is a resolver's answer without AD, perhaps of an insecure zone */

    /* Work done, counted the same whether or not a cache spared it. */
    uint32_t verification_cost;
    uint32_t failed_verifications;
    uint32_t ds_digests;
    uint32_t nsec3_hashes;
    uint32_t chain_steps;

    /* Links already worked out, which keeps a walk up the chain linear. */
    size_t recall_count;
    struct recall {
        const uint8_t *name;
        const struct proof_link *link;
        enum role role;
    } recalls[JUDGE_RECALLS];
};

void judge_begin(struct judge *judge, struct validator *validator, struct arena *arena,
                 struct origin origin);
/* For a sighting: its links last as long as the evidence stays sealed. */
void judge_begin_sighting(struct judge *judge, struct validator *validator, struct origin origin);

/* For a part of `judge`'s work that is done as of another moment. It shares the work limits, and
 * judges what it is given as if DO had been set. */
void judge_begin_aside(struct judge *aside, const struct judge *judge, struct origin origin);
void judge_end_aside(const struct judge *aside, struct judge *judge);

const struct proof_link *judge_recall(const struct judge *judge, const uint8_t *name,
                                      enum role role);
const struct proof_link *judge_remember(struct judge *judge, const uint8_t *name, enum role role,
                                        const struct proof_link *link);

/* One of the version's RRsets, which lasts as long as its links do. */
const struct rrset *judge_unpack(const struct judge *judge, const struct version *version,
                                 size_t index);

/* By the policy in force, and by what OpenSSL allows. */
bool judge_trusts_algorithm(const struct judge *judge, uint8_t algorithm);
bool judge_trusts_digest(const struct judge *judge, uint8_t digest_type);

/* A link that takes its verdict from `above` until something is found against it. */
struct proof_link *link_create(struct judge *judge, enum link_kind kind, const uint8_t *name,
                               uint16_t type, const struct proof_link *above, struct origin origin);
/* For what the capture lacks. */
struct proof_link *link_missing(struct judge *judge, enum link_kind kind, const uint8_t *name,
                                uint16_t type, const struct proof_link *above);
struct proof_link *link_copy(struct judge *judge, const struct proof_link *link);
/* A copy that may prove secure or insecure, but never bogus. */
const struct proof_link *link_out_of_force(struct judge *judge, const struct proof_link *link);
/* Bogus, if the chain above is secure and in force. */
void link_break(struct proof_link *link);
void link_end_trust(struct proof_link *link);
/* Neither secure nor bogus. */
void link_leave_open(struct proof_link *link);
/* `what` completes "more than N ...". */
void link_hit_limit(struct judge *judge, struct proof_link *link, uint32_t limit, const char *what);

/* For a finding that blames the link's zone and cites its frame. It shows on every response that
 * hangs on the link. */
struct finding_site on_link(struct judge *judge, struct proof_link *link);

/* Whether it holds under a secure chain, be it a key set or the proof that there is no DS. */
static inline bool link_is_authentic(const struct proof_link *link)
{
    return link->verdict == VERDICT_SECURE || link->status == LINK_ENDS_TRUST;
}

/* Of two attempts at one thing, the one that proves more. `held` may be NULL. */
struct proof_link *link_better(struct proof_link *held, struct proof_link *other);
