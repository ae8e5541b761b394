/* Finds a lookup that failed for want of any server to ask. No exchange fails then, so the cause
 * lies in what the referrals said. */
#pragma once

#include "analyze/servfail/charge.h"

/* glue-missing, ns-no-address, delegation-loop or ns-mismatch, if no server of the zone that holds
 * `name` can be given an address; otherwise NULL. It is an error, in no list yet. */
struct finding *delegation_fault(const struct history *history, const uint8_t *name,
                                 const struct lookup *lookup);
