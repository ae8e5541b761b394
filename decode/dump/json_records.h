/* The records in JSON: messages as RFC 8427 has them (kdig +json), and `dnsviz probe`. */
#pragma once

#include <stdbool.h>

#include "decode/dump/dump.h"

/* Whether a JSON document begins at `text`. */
bool json_records_begin_at(const char *text);
/* Reads the documents that begin on `line`, the last one that `lines` gave, and hands each
 * message's records to the sink. */
void json_records_read(struct lines *lines, const char *line, const struct dump_sink *sink,
                       struct dump_faults *faults);
