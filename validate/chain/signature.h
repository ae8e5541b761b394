/* The signatures of one RRset, held against keys (RFC 4035 §5.3). */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "validate/bounds.h"
#include "validate/judge.h"

/* A zone that claims to have signed, and whether with a DNSKEY or a KEY. */
struct signer {
    const uint8_t *name;
    enum role role;
};

struct signers {
    struct signer items[LIMIT_SIGNERS];
    size_t count;
    bool too_many;
};

/* Adds those that could vouch for data of the zone that holds `home`, and that are at or below
 * `highest`, which may be NULL. */
void signers_collect(struct signers *signers, const struct judge *judge, const struct rrset *rrset,
                     const uint8_t *home, const uint8_t *highest);

/* The most telling of `signer`'s signatures under `ring`, by the policy in force. A date is the
 * outcome only if the mathematics holds. With no such signature, `signature` is NULL. */
struct signature_check signatures_check(struct judge *judge, const struct rrset *rrset,
                                        struct signer signer, const struct key_ring *ring);

/* Likewise under any key seen, whatever the policy. `status` may be NULL. */
struct signature_check signatures_check_untrusted(struct judge *judge, const struct rrset *rrset,
                                                  enum signatures *status);

/* Every key of that owner in the evidence; `owner` must be given with ROLE_DNSKEY or ROLE_KEY. */
struct key_ring keys_seen(const struct judge *judge, struct signer owner);

/* Verifies within the judge's work limits. 0 if they do not allow it. */
enum verify_result signature_verify(struct judge *judge, const struct key *key,
                                    struct hash_input data, const struct rrsig *sig);

/* CHECK_VALID, CHECK_EXPIRED or CHECK_NOT_YET_VALID. Both ends count as inside. */
enum check_outcome signature_dates(const struct rrsig *sig, timestamp date);
/* Whether that holds for the signature that decides the link, or for those of its proof. */
bool link_signatures_in_date(const struct proof_link *link, timestamp date);
/* Why the key may sign no zone data, completing "the key ..."; NULL if it may. */
const char *key_unusable_reason(const struct key *key);

/* Whether the signature is wrong in itself, as opposed to unverifiable. */
static inline bool check_failed(enum check_outcome outcome)
{
    return outcome >= CHECK_BAD_LABELS && outcome != CHECK_VALID;
}
