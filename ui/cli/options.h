/* What the command line asks for. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "analyze/analysis.h"
#include "analyze/fetch/fetch.h"
#include "base/arena.h"
#include "base/error.h"
#include "ui/filter.h"
#include "ui/style.h"

enum command {
    COMMAND_VIEW,
    COMMAND_REPORT,
    COMMAND_SUMMARY,
    COMMAND_EXPLAIN,
    COMMAND_TRACE,
    COMMAND_DIFF,
    COMMAND_KEYS,
    COMMAND_MERGE,
    COMMAND_FETCH,
    COMMAND_COMPLETION,
    COMMAND_COUNT,
};

enum output_format {
    OUTPUT_TEXT,
    OUTPUT_JSONL,
    OUTPUT_JSON,
    OUTPUT_CSV,
    OUTPUT_HTML,
    OUTPUT_PCAPNG,
    OUTPUT_FORMAT_COUNT,
};

struct options {
    enum command command;
    bool command_given;
    bool help;
    bool version;

    struct analysis_options analysis; /* `paths` holds the operands of every command */
    struct fetch_options fetch;
    struct filter filter;
    struct alarm fail_on;
    frame_id frame; /* for `explain` and `trace`, or FRAME_NONE */

    const char *format_name; /* as typed, or NULL */
    enum output_format format;
    const char *output_path;
    enum color_mode color;
    bool masks_clients;
    bool records;
    bool verbose;
    bool all;

    struct arena arena; /* holds the lists above */
};

/* `args` is without the program's name, and must outlive `options`. With no command, it is `view`
 * if `terminal` is set and no option asks for a report. Call options_free either way. */
bool options_parse(struct options *options, size_t count, const char *const *args, bool terminal,
                   struct error *error);
void options_free(struct options *options);

static inline bool options_are_live(const struct options *options)
{
    return analysis_is_live(&options->analysis);
}
