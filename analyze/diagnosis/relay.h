/* What a resolver handed on from upstream, where its own answer does not show it. */
#pragma once

#include "analyze/diagnosis/trail.h"
#include "analyze/diagnosis/troubles.h"

/* Raises blocked, and sets the reply's `block`, if it fails because an upstream resolver blocked
 * the name. Raises ad-on-bogus or bogus-passed-on if it answers a query without DO from bogus data.
 */
void relay_check(struct reply *reply, struct troubles *troubles, const struct trail *trail);
