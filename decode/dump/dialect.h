/* How each program departs from the zone-file format. A dialect holds from a line that gives it
 * away until the next such line, so the outputs of several programs may share a file. */
#pragma once

#include <stdbool.h>

/* Where an RRset and its signatures are sure to have ended. */
enum dialect_grouping {
    GROUP_ALL,    /* nowhere: Knot, for one, writes a zone's signatures after all its records */
    GROUP_OWNER,  /* at another owner */
    GROUP_DENIAL, /* at a line that `to_record` leaves out */
};

struct dialect {
    /* The zone-file text in the line, which it may change; NULL if there is none. If this is NULL
     * itself, every line is taken as it is. */
    char *(*to_record)(char *line);
    /* Mends a further line of a record in parentheses. May be NULL. */
    void (*mend_rest)(char *line);
    enum dialect_grouping grouping;
    const char *last_line; /* that a whole dump has; NULL if there is none */
};

/* Text that people may have written, where a line that cannot be read is a mistake to mend. */
extern const struct dialect dialect_plain;
/* Has no line to give it away: see json_records_begin_at. */
extern const struct dialect dialect_json;

/* NULL for most lines. */
const struct dialect *dialect_announced_by(const char *line);
