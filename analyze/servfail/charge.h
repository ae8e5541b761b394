/* Counts a failed lookup for its cause. */
#pragma once

#include "analyze/history/history.h"
#include "analyze/incident/symptoms.h"

/* What the work in this folder reads and writes. */
struct failure_context {
    struct history *history;
    struct symptoms *symptoms;
};

/* For an error about `zone` or `server`, either of which may be NULL, that is in no list yet. */
struct finding_site on_lookup(const struct lookup *lookup, const uint8_t *zone,
                              const struct address *server);
/* Makes it an error, as a fault of delegation or transport is once lookups fail through it. */
struct finding *as_error(struct finding *finding);

/* The symptom with the finding's code, severity, zone and server. */
struct symptom *charge_symptom(const struct failure_context *context, const struct finding *finding,
                               bool of_resolver);
/* Counts the lookup. `finding` gives the example if it is the first, and may else be NULL. */
void charge_lookup(const struct failure_context *context, struct symptom *symptom,
                   const struct lookup *lookup, const struct finding *finding);
/* Counts `count` more failures like the last, from the time before they were known to be a fault.
 */
void charge_earlier(struct symptom *symptom, const struct lookup *like, uint32_t count,
                    timestamp first, frame_id frame);
