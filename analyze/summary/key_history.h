/* Which keys a zone's key set held, and which its DS set named, from time to time. */
#pragma once

#include "analyze/summary/summary.h"

enum {
    KEY_PERIODS_MAX =
        32, /* of each of a zone's two sets; past it, those before the last are lost */
};

/* Each sets the summary's `key_histories`, for the zones that it has. */
void key_history_from_evidence(struct summary *summary, const struct evidence *evidence);
void key_history_merge(struct summary *summary, const struct summary *const *parts, size_t count);

/* NULL if neither set of the zone was seen. */
const struct key_history *key_history_find(const struct summary *summary, const uint8_t *zone);
bool key_period_holds(const struct key_period *period, const struct key_use *key);
