/* The logic of denial, over records whose signatures are someone else's concern. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "decode/dnssec.h"
#include "validate/denial/denial.h"

enum proof_result {
    PROOF_FAILS,
    PROOF_HOLDS,
    PROOF_NOTHING_BELOW, /* GOAL_CUT: no name exists at or below it, or none below it can */
    PROOF_UNSIGNED,      /* the name is at or below a delegation without a DS */
    PROOF_OPT_OUT,
    PROOF_ITERATIONS,
    PROOF_TOO_MANY_HASHES,
    PROOF_NO_HASH, /* OpenSSL refuses SHA-1 */
};

/* One NSEC, NXT or NSEC3 record. */
struct span {
    const struct record *record;
    const uint8_t *owner; /* as signed: a wildcard's own name, even if it was expanded */
    const struct proof_link *link;
};

struct prover {
    struct judge *judge;
    const struct denial_request *request;
    const uint8_t *zone;
    const struct span *spans;
    size_t span_count; /* at most LIMIT_DENIAL_RECORDS */
    bool too_many;     /* more records came than that */

    struct denial_step *steps;
    size_t step_count;
    const char *reason;            /* why it fails */
    const struct record *decisive; /* the record behind any other result than fails or holds */
    struct type_bitmap listed;     /* by the record that denies a type */
};

enum proof_result nsec_prove(struct prover *prover);
enum proof_result nsec3_prove(struct prover *prover);
/* Whether a name has the same hash under both. */
bool nsec3_same_parameters(const struct nsec3 *a, const struct nsec3 *b);

/* Records a step. `name` must outlive the proof. */
struct denial_step *prover_step(struct prover *prover, enum denial_claim claim, const uint8_t *name,
                                const struct record *record);
/* Marks the last step as the one that does not hold. */
enum proof_result prover_fail(struct prover *prover, const char *format, ...) PRINTF_LIKE(2, 3);

/* What the bit map of `record`, which matches `name`, proves of the request. `name` is the one
 * asked about, or the wildcard that would stand in for it. */
enum proof_result prover_read_types(struct prover *prover, const uint8_t *name,
                                    const struct record *record, const struct type_bitmap *types);

const uint8_t *prover_wildcard(struct prover *prover, const uint8_t *encloser);

/* The parent's side of a zone cut. */
static inline bool types_show_delegation(const struct type_bitmap *types)
{
    return type_bitmap_has(types, TYPE_NS) && !type_bitmap_has(types, TYPE_SOA);
}
