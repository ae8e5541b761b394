/* The differences between two captures, for people and as JSON. */
#pragma once

#include "analyze/diff/diff.h"

struct diff_style {
    const char *good_path;
    const char *bad_path;
    bool color;
    bool all;
};

void diff_print_text(struct text *out, const struct diff *diff, const struct diff_style *style);
void diff_print_json(struct text *out, const struct diff *diff, const struct diff_style *style);
