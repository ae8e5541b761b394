/* What is said of a response as a whole. */
#pragma once

#include <stdbool.h>

/* In order, so that the worst of a response's parts is the greatest. */
enum verdict {
    VERDICT_NONE,
    VERDICT_SECURE,
    VERDICT_INSECURE,
    VERDICT_INDETERMINATE,
    VERDICT_BOGUS,
    VERDICT_COUNT,
};

/* What can be said without a chain; ordered likewise. */
enum signatures {
    SIGNATURES_ABSENT,
    SIGNATURES_VALID,
    SIGNATURES_UNVERIFIED,
    SIGNATURES_INVALID,
    SIGNATURES_COUNT,
};

/* Ordered from the most trustworthy. */
enum anchor_source {
    ANCHOR_NONE,
    ANCHOR_BUILT_IN,
    ANCHOR_FILE,
    ANCHOR_CAPTURED,
};

const char *verdict_name(enum verdict verdict);
bool verdict_parse(const char *string, enum verdict *verdict);
const char *signatures_name(enum signatures signatures);
/* NULL for ANCHOR_NONE. */
const char *anchor_source_name(enum anchor_source source);
