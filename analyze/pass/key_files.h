/* Reads the files of --anchor and --keys. Each may be compressed or a pipe, and `-` is standard
 * input. A file that holds nothing of use is an error, unless `rrsight keys` could have written it.
 */
#pragma once

#include <stdbool.h>

#include "analyze/analysis.h"
#include "analyze/pass/feed.h"
#include "decode/zone_text.h"

/* The first line of exported text, by which an empty export is told from a wrong file. */
#define KEY_FILE_HEADING "; Written by rrsight keys\n"

/* Appends the file's records, with memory from `arena`. */
bool key_files_read_anchors(const char *path, struct arena *arena, struct record_list *anchors,
                            struct error *error);
/* Text, or a capture, which is read with the ports of `options` and noted in `survey`. A text that
 * can be read only in part is told of through `options->warn`. */
bool key_files_read_evidence(const char *path, const struct analysis_options *options,
                             struct evidence *evidence, struct survey *survey, struct error *error);
