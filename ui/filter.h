/* The display filter, which hides rows but never evidence. A message must meet every term that is
 * set, and any one of a term's values. A zeroed filter shows everything; it holds no pointer, so it
 * may be copied. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "analyze/observation.h"
#include "analyze/summary/summary.h"
#include "base/address.h"
#include "base/error.h"
#include "decode/name.h"

enum {
    FILTER_VALUES_MAX = 32, /* names, types or hosts in one filter */
};

/* Findings, chosen by code or by severity. A zeroed one chooses none. */
struct finding_choice {
    bool any;
    bool codes[FINDING_CODE_COUNT];
    bool severities[SEVERITY_ERROR + 1]; /* naming one chooses the graver ones too */
};

struct filter_host {
    struct address address;
    uint8_t prefix_bits;
};

struct filter {
    uint32_t verdicts; /* bit 1 << enum verdict; queries have none, so this hides them */
    struct finding_choice findings;
    uint8_t names[FILTER_VALUES_MAX][NAME_SIZE_MAX]; /* the question's name is at or below one */
    size_t name_count;
    uint16_t types[FILTER_VALUES_MAX];
    size_t type_count;
    struct filter_host hosts[FILTER_VALUES_MAX]; /* either end */
    size_t host_count;
    bool has_since;
    bool has_until;
    timestamp since; /* both ends count as inside */
    timestamp until;
};

/* `term` is verdict, name, type, finding, host, since or until. `values` is a list with commas,
 * except for the two times. */
bool filter_add(struct filter *filter, const char *term, const char *values, struct error *error);
/* Reads a line such as "verdict bogus name example.", "--verdict bogus" or "verdict=bogus". A
 * verdict, finding code or address needs no term before it, nor does a name with a dot. Replaces
 * `*filter` on success, and leaves it alone on failure. */
bool filter_parse(struct filter *filter, const char *line, struct error *error);

bool filter_is_empty(const struct filter *filter);
bool filter_matches(const struct filter *filter, const struct observation *observation);

/* For a message that matches: whether it asks for one of the names itself, if there are any. */
bool filter_has_exact_name(const struct filter *filter, const struct observation *observation);

/* Single terms, for those who hold less than an observation. Each is true if its term is not set.
 * `qname` may be NULL. */
bool filter_matches_flow(const struct filter *filter, const struct flow *flow);
bool filter_matches_question(const struct filter *filter, const uint8_t *qname, uint16_t qtype);

/* What --fail-on waits for: any one of these verdicts or findings. A zeroed one is never met. */
struct alarm {
    uint32_t verdicts;
    struct finding_choice findings;
};

/* `values` is a list, with commas, of verdicts, finding codes and severities. */
bool alarm_add(struct alarm *alarm, const char *values, struct error *error);
bool alarm_is_set(const struct alarm *alarm);
bool alarm_matches(const struct alarm *alarm, const struct observation *observation);
/* For messages that are known only by their counts, where each code has its usual severity. */
bool alarm_matches_totals(const struct alarm *alarm, const struct totals *totals);
/* An incident or a warning may be graver than any finding of its messages. */
bool alarm_matches_incidents(const struct alarm *alarm, const struct summary *summary);
