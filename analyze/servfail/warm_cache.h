/* Explains a SERVFAIL over an answer that cannot be judged, because the resolver had the keys in
 * its cache and the capture lacks them. None of this is proof, and each sentence says whose word it
 * is.
 */
#pragma once

#include "analyze/servfail/charge.h"
#include "analyze/servfail/servfail_search.h"

/* Gives the SERVFAIL resolver-says-bogus or signing-changed, and counts it. Returns the symptom, or
 * NULL if nothing points that way. */
struct symptom *warm_cache_explain(const struct failure_context *context,
                                   const struct servfail_search *search,
                                   const struct lookup *servfail);
/* The other order: gives resolver-says-bogus to an answer under CD, if the same question has just
 * failed without it. Takes any response, before its findings are counted. */
void warm_cache_note_retry(const struct failure_context *context, const struct reply *reply);
