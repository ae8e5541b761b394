/* Holds what a resolver says of its answer, in AD and in Extended DNS Errors, against the verdict.
 */
#pragma once

#include "analyze/history/reply.h"

/* Raises blocked, ad-on-bogus, bogus-passed-on, ad-on-insecure and ede-disagrees. */
void resolver_check(const struct reply *reply);

/* Raises ad-on-bogus or bogus-passed-on, if either is due, for an answer whose data has this
 * fault. Returns the finding, or NULL. */
struct finding *resolver_check_bogus(const struct reply *reply, enum finding_code fault,
                                     timestamp date);

/* Raises blocked for a name that another resolver blocked. */
struct finding *resolver_note_block_by(const struct reply *reply, const struct address *blocker);

/* Raises ede-disagrees if the EDE does not fit what `frame` showed: `cause`, or if that is NULL, a
 * secure answer. */
void resolver_check_ede(const struct reply *reply, const struct symptom *cause, frame_id frame);

/* " and EDE 7 (Signature Expired)", or "". */
const char *resolver_ede_words(int32_t ede, struct arena *arena);
