/* The formats of `rrsight report`. Each is a table of functions, of which any may be NULL. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "analyze/analysis.h"
#include "base/text.h"
#include "ui/filter.h"
#include "ui/output.h"

struct report {
    const struct analysis_options *input;
    struct analysis *analysis;
    const struct filter *filter;
    struct output *output;
    bool records;
    bool verbose;
    bool color;
    size_t width; /* of the terminal that prose is wrapped to; 0 for none */
    void *state;  /* the format's own */
};

struct report_format {
    /* Sets `state`, and appends what comes before the first message. */
    bool (*begin)(struct report *report, struct text *out, struct error *error);
    /* These two are as in a sink, but get only the messages that pass the display filter. */
    bool (*observe)(struct report *report, const struct observation *observation, uint64_t *note);
    void (*render)(const struct report *report, const struct observation *observation,
                   uint64_t note, struct text *out);
    /* Appends what comes after the last message. */
    bool (*end)(struct report *report, const struct summary *summary, struct text *out,
                struct error *error);
    /* Frees `state`, if `begin` succeeded. */
    void (*destroy)(void *state);
};

extern const struct report_format report_text;
extern const struct report_format report_jsonl;
extern const struct report_format report_csv;
extern const struct report_format report_html;
extern const struct report_format report_pcapng;
