/* The widths of the text report's columns, which must be known before its first line. */
#pragma once

#include <stdint.h>

#include "analyze/analysis.h"

struct columns {
    uint8_t frame;
    uint8_t server;
    uint8_t client;
};

/* Fits them to the start of the files; with no files, to IPv4. */
struct columns columns_measure(const struct capture_files *files,
                               const struct analysis_options *input);
/* Widens them for a message, if need be. `scratch` is for this function to write in. */
void columns_fit(struct columns *columns, const struct event *event, bool response,
                 size_t input_count, struct text *scratch);
