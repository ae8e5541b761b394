/* A denial that came without its proof, proved by NSEC or NSEC3 records from the evidence, as a
 * resolver would from its cache (RFC 8198). */
#pragma once

#include "validate/denial/denial.h"

/* A secure link, or NULL. Uses records that are in force or from --keys. `zone` is the one that
 * must make the denial; with NULL, any above the name may. */
const struct proof_link *
proof_spans_prove(struct judge *judge, const struct denial_request *request, const uint8_t *zone);
