/* What the chain of trust down to a name still lacks, for those who can go and ask. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "validate/validator.h"

/* The names live as long as the arena, and until the evidence is sealed again. */
struct chain_gap {
    enum verdict verdict;
    struct lacking lacking; /* the topmost RRset to ask for; its name is NULL if none would help */
    const uint8_t *anchor;  /* the zone at the top of the chain */
};

/* A link that is at hand but out of force counts as lacking only if something fails under it, since
 * a newer version may fit. `fails_below` says so of data at the name itself. */
struct chain_gap chain_gap_find(struct validator *validator, const uint8_t *name, timestamp time,
                                bool fails_below, struct arena *arena);

/* Whether any version of this DS or DNSKEY RRset, or word that there is none, has been seen. */
bool evidence_has(const struct evidence *evidence, const struct lacking *rrset);
