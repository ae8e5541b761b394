/* The proof behind a verdict. Each link points to the one that it hangs on, up to an anchor, so the
 * parts of a response together form a tree. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/frame.h"
#include "base/timestamp.h"
#include "validate/finding.h"
#include "validate/rrset.h"
#include "validate/verdict.h"

enum link_kind {
    LINK_ANCHOR,          /* `rrset` holds its DS or DNSKEY records */
    LINK_NEGATIVE_ANCHOR, /* --insecure */
    LINK_DS,
    LINK_KEYS,   /* a DNSKEY or KEY set */
    LINK_NO_DS,  /* a delegation that is said to have no DS */
    LINK_NO_CUT, /* a name that is shown to be no delegation */
    LINK_RRSET,  /* any other RRset */
    LINK_DENIAL, /* NXDOMAIN, NODATA, or that no closer name than a wildcard exists */
};

/* What a LINK_DENIAL says is not there. */
enum denied {
    DENIED_NAME,
    DENIED_TYPE,
    DENIED_CLOSER_NAME, /* than the wildcard that answered */
};

/* Of the link itself, whatever lies above it. */
enum link_status {
    LINK_HOLDS,
    LINK_ENDS_TRUST, /* it holds, and makes what is below it insecure */
    LINK_BROKEN,
    LINK_MISSING,   /* not in the capture */
    LINK_UNTRUSTED, /* no fault of its own is seen, but no trust reaches it */
};

/* Ordered from the least to the most telling. */
enum check_outcome {
    CHECK_SKIPPED, /* past a work limit */
    CHECK_UNSUPPORTED,
    CHECK_BAD_SIGNER,
    CHECK_NO_KEY,
    CHECK_KEY_UNUSABLE,
    CHECK_BAD_LABELS,
    CHECK_INVALID,
    CHECK_NOT_YET_VALID,
    CHECK_EXPIRED,
    CHECK_VALID,
};

struct signature_check {
    const struct record *signature;
    const struct record *key; /* the one that it was checked under, or NULL */
    enum check_outcome outcome;
};

enum {
    NSEC3_HASH_SIZE = 20,
};

/* What one NSEC, NXT or NSEC3 record is needed for. */
enum denial_claim {
    CLAIM_NAME_ABSENT,        /* a span covers the name */
    CLAIM_TYPE_ABSENT,        /* a record at the name lacks the type */
    CLAIM_EMPTY_NON_TERMINAL, /* a span ends below the name */
    CLAIM_CLOSEST_ENCLOSER,   /* a record matches this ancestor */
    CLAIM_NEXT_CLOSER_ABSENT,
    CLAIM_WILDCARD_ABSENT,
    CLAIM_WILDCARD_TYPE_ABSENT,
};

struct denial_step {
    enum denial_claim claim;
    bool holds;
    bool hashed;
    uint8_t hash[NSEC3_HASH_SIZE]; /* of `name`, if `hashed` */
    const uint8_t *name;
    const struct record *record; /* that shows it, or that contradicts it; NULL if there is none */
};

struct denial_proof {
    const struct denial_step *steps;
    size_t step_count;
    const struct proof_link *const *supports; /* the signed RRsets that the steps draw on */
    size_t support_count;
};

struct key_ring;

struct proof_link {
    const struct proof_link *above; /* NULL at the top */
    const uint8_t *name;
    const uint8_t *zone;       /* that answers for it; NULL if that is not known */
    const struct rrset *rrset; /* NULL if missing, and for a denial */
    frame_id frame;            /* that supplied it */
    timestamp seen;            /* that frame's time */
    timestamp date;            /* that its signatures' dates were held against */

    struct signature_check check; /* the signature that decides; `signature` is NULL if none does */
    const struct record *ds;      /* LINK_KEYS: the DS or anchor record that names `check.key` */
    const struct denial_proof *denial; /* or NULL */
    struct finding_list findings;      /* its own */

    const struct key_ring *keys; /* LINK_KEYS: `rrset`, ready for use */
    uint32_t lifetime;           /* seconds for which its signatures let it be kept, from `date` */

    enum link_kind kind;
    enum denied denied;
    enum link_status status;
    enum verdict verdict; /* of the chain from the anchor down to here */
    enum anchor_source anchor;
    uint16_t type;
    /* Some link at or above it was not in force, so it cannot make anything bogus. */
    bool stale;
    bool out_of_force;     /* this link is such a one */
    bool quiet_above;      /* no link above it has a finding */
    bool has_rivals;       /* the evidence has other versions of it */
    bool ds_changes_above; /* some DS set above it has other versions, so may be withdrawn */
    bool closed;           /* LINK_NO_CUT: nor can there be one below the name */
};

/* Whether the link's RRset has no signature, or its denial no record to prove it. */
static inline bool proof_link_is_unsigned(const struct proof_link *link)
{
    if (link->rrset != NULL)
        return link->rrset->signature_count == 0;
    return link->denial == NULL || link->denial->support_count == 0;
}

/* For how long a cache may keep the link's records: their TTL, as far as their signatures allow. */
uint32_t proof_link_ttl(const struct proof_link *link);

/* One line of the tree as it is drawn. */
struct proof_row {
    const struct proof_link *link;
    uint16_t depth;
    bool last_child;
};

/* The tree that joins `parts`, from the anchors down, depth first. A link that several parts hang
 * on appears once, and a denial's supports are its children. */
const struct proof_row *proof_tree(const struct proof_link *const *parts, size_t part_count,
                                   struct arena *arena, size_t *row_count);

/* What the link is: "example. DNSKEY", "no DS for example.". */
const char *proof_link_title(struct arena *arena, const struct proof_link *link);

/* What there is to say of a link, of these in this order: its key tags, the signature that decides,
 * a remark, and that it is not in force. */
struct link_detail {
    const char *items[4];
    size_t count;
};

struct link_detail proof_link_detail(struct arena *arena, const struct proof_link *link);
/* The items in one line. */
void link_detail_print(struct text *out, const struct link_detail *detail);
const char *link_detail_string(struct arena *arena, const struct link_detail *detail);
/* Undoes link_detail_print, for a line that was saved in a file. */
struct link_detail link_detail_read(struct arena *arena, const char *line);
/* "ok", "unsigned", "BROKEN", "MISSING" or "untrusted". */
const char *link_status_name(enum link_status status);
const char *check_outcome_name(enum check_outcome outcome);
