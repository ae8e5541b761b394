/* What NSEC and NSEC3 records from any response say of a name that had no DS question. */
#pragma once

#include <stdbool.h>

#include "validate/judge.h"

/* A LINK_NO_DS or LINK_NO_CUT, or NULL. `parent` is chain_locate of the name's parent. Uses the
 * sightings in force, or if `fall_back` is set those that are not. */
const struct proof_link *spans_locate(struct judge *judge, const uint8_t *name,
                                      const struct proof_link *parent, bool fall_back);
