/* Judges one stored version of the evidence, whatever its kind. */
#pragma once

#include "validate/judge.h"

const struct proof_link *version_judge(struct judge *judge, const struct version *version,
                                       struct origin origin);

/* Whether a DS set or anchor has a record whose algorithm and digest the policy trusts. */
bool entry_is_supported(const struct judge *judge, const struct rrset *rrset);

/* A secure DS set or anchor ends trust if it names nothing that is supported (RFC 4035 §5.2).
 * Returns `link` itself if it does not. */
const struct proof_link *entry_apply_policy(struct judge *judge, const struct proof_link *link);
