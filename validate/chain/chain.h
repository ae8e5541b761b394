/* The chain of trust down to a name, as the evidence shows it at the judge's moment. */
#pragma once

#include <stdint.h>

#include "validate/chain/signature.h"
#include "validate/judge.h"

/* Which zone holds `name`, and how far that zone is trusted. A secure link is the anchor or DS at
 * the name, or the proof that the name is no delegation; the zone is then its `name` or its `zone`.
 * Any other link is the reason why the name is insecure, bogus or indeterminate. */
const struct proof_link *chain_locate(struct judge *judge, const uint8_t *name);

/* What vouches for the zone's key set: a secure DS or anchor, or the reason why there is none. */
const struct proof_link *chain_entry(struct judge *judge, const uint8_t *zone);

/* The signer's key set, or the link above it that makes the zone insecure or bogus. */
const struct proof_link *chain_keys(struct judge *judge, struct signer signer);

/* Rule 3e: with no version in force, any authentic one may serve. If a failed `link` hangs on
 * such a version, this finds another that vouches for it; else NULL. */
const struct proof_link *chain_fit(struct judge *judge, const struct proof_link *link);

/* Rule 6b: whether it is a signed DS set or key set that is in force, and lacks only a chain above
 * it. What does not fit such a set is worth a finding, though it proves no verdict. */
bool chain_is_presumed(struct judge *judge, const struct proof_link *link);
/* Whether `entry`, from chain_entry, is one that the zone's key set is held against. */
bool chain_expects_keys(struct judge *judge, const struct proof_link *entry);

/* What data at a name hangs on, given `place` from chain_locate: the keys of its zone if it is an
 * apex, and otherwise `place` itself. */
const struct proof_link *chain_enter(struct judge *judge, const struct proof_link *place);

/* Whether an anchor lies below `signer`, at or above `name`, so that nothing which is merely
 * unknown or unsigned about the signer can excuse the name. */
bool chain_has_closer_anchor(const struct judge *judge, const uint8_t *name, const uint8_t *signer);

/* Whether the link is bogus because its signer is proved to be no zone. That is a fault of the
 * link's own, though it shows in the link above. */
static inline bool chain_has_false_signer(const struct proof_link *link)
{
    const struct proof_link *above = link->above;
    return above != NULL && above->verdict == VERDICT_BOGUS && above->kind == LINK_DS &&
           above->rrset == NULL && above->status == LINK_BROKEN;
}
