/* The queries and replies of each server, whatever their zones. A zeroed table is empty. */
#pragma once

#include "analyze/observation.h"
#include "analyze/summary/summary.h"
#include "base/map.h"
#include "base/roster.h"

enum {
    SERVER_TABLE_MAX = 4096,
    SERVER_RECENT_BITS = 12,
};

struct server_row;

struct server_table {
    struct map index;
    struct roster roster;
    uint64_t dropped;
    bool lacks_replies; /* the capture holds one direction only, so silence is no timeout */
    struct server_row *recent[1 << SERVER_RECENT_BITS]; /* spares most messages the keyed hash */
};

void server_table_free(struct server_table *table);

/* Takes every DNS message, in capture order. */
void server_table_note(struct server_table *table, const struct observation *observation);
void server_table_merge(struct server_table *table, const struct server_summary *part);

/* Sets the summary's servers, as of its last message. */
void server_table_copy(const struct server_table *table, struct summary *summary);
