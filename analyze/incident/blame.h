/* Decides whose fault each symptom is, from all of them together. */
#pragma once

#include "analyze/summary/summary_tables.h"

enum blame {
    BLAME_ZONE, /* or, with no zone, the node: the symptom is what it seems */
    BLAME_NODE, /* one server of the zone, where others are sound */
    BLAME_FORWARDER,
    BLAME_CLOCK,
    BLAME_NOBODY, /* it shows no fault, or only a side effect of the clock or a forwarder */
};

/* Whether the code tells of a server that gave nothing to validate. */
bool blame_is_unreachable(enum finding_code code);
/* Whether it says only that, and not why. */
bool blame_is_vague(enum finding_code code);
/* The code's hint, or one that fits this node better. */
const char *blame_hint(enum finding_code code, const struct node *node);
/* For a resolver that fails though what it was sent is secure. */
extern const char blame_hint_on_good_data[];
/* The finding that stands for a blame on a node, a forwarder or the clock. */
enum finding_code blame_code(enum blame blame);

/* The zone that a symptom speaks of, or NULL. An unsigned answer or an unexplained SERVFAIL is kept
 * under a name that need not be a zone's. The result is a suffix of that name. */
const uint8_t *blame_zone(const struct summary_tables *tables, const struct symptom *symptom);

/* The blame for each symptom in the tables, by its id - 1. */
const enum blame *blame_assign(const struct summary_tables *tables, struct arena *arena);
