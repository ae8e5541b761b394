/* RRsets with their signatures, and the bytes that a signature covers. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/text.h"
#include "decode/record.h"

struct rrset {
    const uint8_t *owner;
    const struct record **records;    /* in canonical order, each once; never empty */
    const struct record **signatures; /* the RRSIG and SIG records over it */
    uint32_t ttl;                     /* the least of its records' */
    uint16_t type;
    uint16_t rclass;
    uint16_t record_count;
    uint16_t signature_count;
    uint16_t duplicate_count;
    uint8_t section; /* enum section */
};

struct rrset_list {
    struct rrset *items;
    size_t count;
};

/* Groups records by section, owner, class and type, in the order of their first appearance.
 * Signatures that cover nothing there are left out. The result points into `records`. */
struct rrset_list rrsets_group(const struct record *records, size_t count, struct arena *arena);

/* Appends the bytes that `signature` signs (RFC 4034 §3.1.8.1): its own RDATA up to the signer's
 * name, then each record in canonical form. */
void rrset_signed_data(struct text *out, const struct rrset *rrset, const struct record *signature);

/* Of class IN; NULL if there is none. */
const struct rrset *rrsets_find(const struct rrset_list *list, enum section section,
                                const uint8_t *owner, uint16_t type);
/* Likewise, the one whose owner is the closest at or above `name`. */
const struct rrset *rrsets_find_enclosing(const struct rrset_list *list, enum section section,
                                          const uint8_t *name, uint16_t type);

bool rrset_is_signed_by(const struct rrset *rrset, const uint8_t *signer);
/* Whether a signature names this algorithm and, unless it is negative, this key tag. */
bool rrset_has_signature_of(const struct rrset *rrset, uint8_t algorithm, int32_t tag);
/* The Labels field of a signature that is not over an expanded wildcard (RFC 4034 §3.1.3). */
size_t rrset_owner_labels(const struct rrset *rrset);

/* An NSEC or NXT that lists a SOA. */
bool record_is_apex_nsec(const struct record *record);

/* The tag of a key, or the one that a DS or CDS names. */
uint16_t record_key_tag(const struct record *record);
/* That tag and the algorithm, as one number; 0 for a record of algorithm 0, which names no key. */
uint32_t record_key_identity(const struct record *record);

static inline bool rrset_is_denial(const struct rrset *rrset)
{
    return rrset->type == TYPE_NSEC || rrset->type == TYPE_NSEC3 || rrset->type == TYPE_NXT;
}

/* Writes `*.encloser` in lower case and returns its size. `encloser` must be a proper ancestor of
 * some name, which leaves room for the label. */
size_t wildcard_below(uint8_t *out, const uint8_t *encloser);
