/* What a resolver handed on from upstream, where its own answer does not show it. */
#pragma once

#include "analyze/history/failed_exchanges.h"
#include "analyze/history/resolution_paths.h"

/* Raises blocked, and sets the reply's `block`, if it fails because an upstream resolver blocked
 * the name. Raises ad-on-bogus or bogus-passed-on if it answers a query without DO from bogus data.
 */
void relay_check(struct reply *reply, struct failed_exchanges *failures,
                 const struct resolution_paths *paths);
