/* The arithmetic that names a key: its tag, and the digest in a DS. */
#pragma once

#include "ui/explain/lesson.h"

/* The tags of the keys that a DS set names, or that a key set holds. */
void explain_key_list(struct lesson *lesson, const struct rrset *rrset);
void explain_key_tag(struct lesson *lesson, const struct record *key);
/* How a key set is tied to the DS set or the anchor above it. Returns false if it is not, so that
 * its signatures are beside the point. */
bool explain_key_entry(struct lesson *lesson, const struct proof_link *keys);
