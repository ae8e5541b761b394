/* The summary as JSON, written and read. docs/summary-json.md lists its fields. */
#pragma once

#include <stddef.h>

#include "analyze/summary/summary.h"
#include "base/error.h"
#include "base/text.h"

enum {
    SUMMARY_FORMAT = 1,
};

/* One object, and a newline. */
void summary_print_json(struct text *out, const struct summary *summary);

/* Reads what summary_merge needs, so give the result to that even if it is the only one. The
 * caller frees it with summary_destroy. On failure returns NULL, with an error that names the
 * place and the cause, but not the file. */
struct summary *summary_parse_json(const char *json, size_t size, struct error *error);
/* Likewise from a file, or from standard input if `path` is "-". The error names the file. */
struct summary *summary_read_json(const char *path, struct error *error);
