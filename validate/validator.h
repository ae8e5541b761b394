/* A message, the evidence and a time in; a verdict, findings and the proof out. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/error.h"
#include "decode/message.h"
#include "validate/evidence.h"
#include "validate/exchange.h"
#include "validate/finding.h"
#include "validate/proof.h"
#include "validate/verdict.h"

enum response_shape {
    SHAPE_OTHER, /* a query, or nothing to validate */
    SHAPE_ANSWER,
    SHAPE_NODATA,
    SHAPE_NXDOMAIN,
    SHAPE_REFERRAL,
    SHAPE_TRANSFER,
};

/* An RRset to fetch, so that the chain could be completed. */
struct lacking {
    const uint8_t *name;
    uint16_t type;
};

struct rrset_status {
    const struct rrset *rrset;
    const struct proof_link *link; /* NULL if the verdict does not rest on it */
    struct signature_check check;  /* its best signature under any key seen, trusted or not */
    enum signatures signatures;
    bool exempt; /* in a zone transfer: it lies at or below a proven cut, where nothing is signed */
};

struct validation {
    enum verdict verdict;
    enum signatures signatures;
    enum anchor_source anchor;
    enum response_shape shape;
    /* It is insecure and has AD, and the resolver may have validated it before the DS was removed.
     */
    bool secure_when_cached;
    /* The name that the last CNAME leads to, or the question's; in a referral, the delegation. */
    const uint8_t *final_name;
    /* The closest zone known to hold `final_name`, or NULL. */
    const uint8_t *zone;
    struct finding_list findings; /* errors first, and the cause of the verdict first of those */

    const struct proof_link **parts; /* what the verdict is the worst of, in the answer's order */
    size_t part_count;
    const struct rrset_status *rrsets; /* every RRset of the message */
    size_t rrset_count;
    struct lacking *lacking;
    size_t lacking_count;
    /* For a SERVFAIL: the fault that a later fetch found in the name's chain, or NULL. */
    const struct finding *later_fault;
};

/* False if OpenSSL lacks the algorithms that nearly all zones use. Every chain would then end at
 * the root, and a broken zone pass for an unsigned one. */
bool validator_can_work(struct error *error);

/* One for each thread. Destroy them before their evidence. */
struct validator;

struct validator *validator_create(struct evidence *evidence);
void validator_destroy(struct validator *validator);

/* Takes queries too, which get findings but no verdict. The result is the same whichever validator
 * does the work, and in whatever order. It points into `message`, `arena` and the evidence. */
void validator_judge(struct validator *validator, const struct message *message,
                     const struct exchange *exchange, struct arena *arena,
                     struct validation *validation);

/* Starts to load what judging these messages, up to PREFETCH_GROUP of them, will need. */
void validator_prefetch(const struct validator *validator, const struct message *const *messages,
                        size_t count);

/* For a processor that has nothing else to do: verifies what judging this message is likely to
 * need, under the keys gathered so far. The evidence need not be sealed, but must not change
 * meanwhile. */
void validator_verify_ahead(struct validator *validator, const struct message *message,
                            struct arena *arena);
