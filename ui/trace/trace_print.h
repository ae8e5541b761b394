/* The two formats of `rrsight trace`. */
#pragma once

#include "analyze/trace/trace.h"

struct trace_style {
    const char *const *paths; /* of the inputs */
    size_t path_count;
    bool color;
    size_t width; /* of the terminal, or 0 */
};

void trace_print_text(struct text *out, const struct trace *trace, const struct trace_style *style);
void trace_print_json(struct text *out, const struct trace *trace, const struct trace_style *style);
