/* Judges an RRset that its zone's keys should sign: anything but the key set itself. */
#pragma once

#include <stdint.h>

#include "validate/chain/signature.h"
#include "validate/judge.h"

/* The name whose zone holds the RRset: its owner, or for a delegation's DS or NSEC the owner's
 * parent. */
const uint8_t *data_home(const struct rrset *rrset);

/* Takes the best of the signers at or above `home`. With none, the RRset is unsigned. */
struct proof_link *data_judge(struct judge *judge, const struct rrset *rrset, const uint8_t *home,
                              struct origin origin);

/* Under `keys`, which is chain_keys of `signer`. */
struct proof_link *data_judge_under(struct judge *judge, const struct rrset *rrset,
                                    struct signer signer, const struct proof_link *keys,
                                    struct origin origin);

/* A link for something that came without signatures, at `place` from chain_locate. If it is still
 * secure, signatures were due, and the caller must break it and say which. */
struct proof_link *data_unsigned(struct judge *judge, enum link_kind kind, const uint8_t *name,
                                 uint16_t type, const struct proof_link *place,
                                 struct origin origin);

/* A signer past the limit might have vouched for it, so it is not bogus. */
void link_spare_for_untried_signers(struct judge *judge, struct proof_link *link);

/* The parent of the wildcard that the link's signature says it was expanded from, or NULL. */
const uint8_t *data_wildcard_encloser(const struct proof_link *link);
