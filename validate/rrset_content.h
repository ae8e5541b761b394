/* What an RRset says, apart from its TTL, its signatures and the case of its names. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "validate/rrset.h"

/* Both overwrite `scratch`. The hash is a fast one, and only says where to look. */
uint64_t rrset_content_hash(const struct rrset *rrset, struct text *scratch);
bool rrset_same_records(const struct rrset *a, const struct rrset *b, struct text *scratch);
