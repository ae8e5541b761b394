/* What each kind of finding is. The rows are in finding_rows.h; code that treats some findings
 * differently from others reads a column here, and keeps no list of codes. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "validate/verdict.h"

enum severity {
    SEVERITY_INFO,
    SEVERITY_WARNING,
    SEVERITY_ERROR,
};

enum finding_code {
#define FINDING(constant, ...) constant,
#include "validate/finding_rows.h"
#undef FINDING
    FINDING_CODE_COUNT,
};

enum {
    EDE_NONE = -1,
};

/* The order of a summary's incidents, or of its warnings: the lowest first. */
enum finding_rank {
    RANK_ROOT_CAUSE = -3, /* explains failures that look like other faults */
    RANK_PATH,            /* the path to a server does harm */
    RANK_URGENT,          /* clients fail, or soon will */
    RANK_USUAL,
    RANK_MINOR, /* a poor choice, or what only follows from another fault */
    RANK_FORM,  /* breaks a rule of form */
};

/* What a finding's `date` means, and so what a wrong capture clock does to it. */
enum finding_dating {
    DATING_NONE,
    DATING_MISSED,  /* the fault is that a signature missed this date */
    DATING_FOLLOWS, /* it follows from such a fault, if it has a date at all */
    DATING_NEAR,    /* a signature is about to miss this date */
    DATING_ENDS,    /* the finding holds until this date */
};

struct finding_kind {
    const char *code;
    enum severity severity; /* the usual one */
    int32_t ede;            /* RFC 8914, or EDE_NONE */
    const char *rfc;
    const char *brief; /* a few words, for a column */
    const char *hint;  /* who should do what */

    /* A row leaves out those of the rest that do not apply. */
    const char *resolver_hint; /* in place of `hint`, if the server at fault is a resolver */
    enum finding_code family;  /* read it with finding_family; the first row can head none */
    enum finding_rank rank;
    enum finding_dating dating;
    enum verdict lowers_to; /* it is a reason for this verdict: insecure or indeterminate */
    uint8_t precedence;     /* of several such reasons, the highest is the one to give */
    bool self_evident;      /* the records that it cites prove it, whatever lies above them */
    bool of_capture;        /* it tells of the capture, so the sender is not at fault */
};

const struct finding_kind *finding_kind(enum finding_code code);
/* One fault can give several findings, depending on what is asked: a zone that is served unsigned
 * gives rrsig-missing, denial-missing and dnskey-missing. This is the code that heads them, which
 * for most is the code itself. */
enum finding_code finding_family(enum finding_code code);
bool finding_code_parse(const char *string, enum finding_code *code);
const char *severity_name(enum severity severity);
