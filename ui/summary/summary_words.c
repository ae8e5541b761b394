#include "ui/summary/summary_words.h"

#include "decode/mnemonic.h"

const char *const summary_link_kinds[LINK_DENIAL + 1] = {
    [LINK_ANCHOR] = "anchor", [LINK_NEGATIVE_ANCHOR] = "negative-anchor",
    [LINK_DS] = "ds",         [LINK_KEYS] = "keys",
    [LINK_NO_DS] = "no-ds",   [LINK_NO_CUT] = "no-cut",
    [LINK_RRSET] = "rrset",   [LINK_DENIAL] = "denial",
};

const char *const summary_link_statuses[LINK_UNTRUSTED + 1] = {
    [LINK_HOLDS] = "holds",     [LINK_ENDS_TRUST] = "ends-trust", [LINK_BROKEN] = "broken",
    [LINK_MISSING] = "missing", [LINK_UNTRUSTED] = "untrusted",
};

static void print_verdict(struct text *out, size_t index)
{
    text_put(out, verdict_name((enum verdict)index));
}

static void print_signatures(struct text *out, size_t index)
{
    text_put(out, signatures_name((enum signatures)index));
}

static void print_rcode(struct text *out, size_t index)
{
    if (index == SUMMARY_RCODES - 1)
        text_put(out, "other");
    else
        rcode_print(out, (uint16_t)index);
}

static void print_finding(struct text *out, size_t index)
{
    text_put(out, finding_kind((enum finding_code)index)->code);
}

#define TOTAL(field) #field, offsetof(struct totals, field)

const struct summary_counts summary_counts[] = {
    {TOTAL(verdicts), VERDICT_COUNT, print_verdict, false},
    {TOTAL(signatures), SIGNATURES_COUNT, print_signatures, false},
    {TOTAL(rcodes), SUMMARY_RCODES, print_rcode, true},
    {TOTAL(findings), FINDING_CODE_COUNT, print_finding, true},
    {TOTAL(indeterminate), FINDING_CODE_COUNT, print_finding, true},
};

const size_t summary_counts_size = COUNT_OF(summary_counts);

const struct summary_counts summary_zone_verdicts = {
    "verdicts", offsetof(struct zone_summary, verdicts), VERDICT_COUNT, print_verdict, true};

const struct summary_counts summary_server_rcodes = {
    "rcodes", offsetof(struct server_summary, rcodes), SUMMARY_RCODES, print_rcode, true};
