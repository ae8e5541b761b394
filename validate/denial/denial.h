/* Judges a claim that something does not exist, by the NSEC, NXT or NSEC3 records behind it. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "validate/chain/signature.h"
#include "validate/judge.h"

enum denial_goal {
    GOAL_NXDOMAIN,
    GOAL_NODATA,
    GOAL_WILDCARD, /* no name closer than the wildcard below `encloser` exists */
    GOAL_UNSIGNED, /* the name is a delegation without a DS */
    GOAL_CUT,      /* that, or else the name is no delegation */
};

struct denial_request {
    enum denial_goal goal;
    const uint8_t *name;
    uint16_t type;
    /* For GOAL_CUT, the name's parent if that is known to be in the zone; else NULL. */
    const uint8_t *encloser;
    const struct rrset *const *rrsets;
    size_t rrset_count;
    const struct rrset *soa; /* or NULL; it names the zone, and is not judged here */
    struct origin origin;
    bool of_response; /* and not of the evidence */
};

/* The link is a LINK_DENIAL, or for the last two goals a LINK_NO_DS or LINK_NO_CUT. */
struct proof_link *denial_judge(struct judge *judge, const struct denial_request *request);

/* As the work of one zone, whose keys are given. */
struct proof_link *denial_judge_under(struct judge *judge, const struct denial_request *request,
                                      struct signer signer, const struct proof_link *keys);

/* From authentic spans of one zone, at least one; NULL if they do not settle it. */
const struct proof_link *denial_from_spans(struct judge *judge,
                                           const struct denial_request *request,
                                           const struct proof_link *const *spans, size_t count);
