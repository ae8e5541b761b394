/* Judges a zone's key set against its DS set or anchor (RFC 4035 §5.2). */
#pragma once

#include "validate/chain/signature.h"
#include "validate/judge.h"

/* `ring` holds the keys of `rrset`. */
struct proof_link *keyset_judge(struct judge *judge, const struct rrset *rrset,
                                const struct key_ring *ring, struct origin origin);

/* Whether a key that `entry` names signs the key set, whatever the dates. */
bool keyset_matches(struct judge *judge, const struct rrset *rrset, const struct key_ring *ring,
                    const struct proof_link *entry);

/* Whether the link's KEY set is what the zone signs with: it signs itself, or has lost its
 * signatures and has a key that the DS or anchor names. */
bool keyset_is_in_use(struct judge *judge, const struct proof_link *link);

/* A KEY set that only has RRSIGs is ordinary data of a modern zone. */
bool keyset_is_self_signed(const struct rrset *rrset);

static inline struct signer keyset_signer(const struct rrset *rrset)
{
    return (struct signer){rrset->owner, rrset->type == TYPE_KEY ? ROLE_KEY : ROLE_DNSKEY};
}
