/* The parts of the summary's JSON that name keys: those of a proof's row, and the key histories.
 * Summaries of release 1.0 have neither. */
#pragma once

#include "analyze/summary/summary.h"
#include "ui/json_writer.h"
#include "ui/summary/summary_fields.h"

void summary_put_link_keys(struct json_writer *json, const struct link_keys *keys);
struct link_keys summary_read_link_keys(struct fields *fields, const json_t *row);

void summary_put_key_histories(struct json_writer *json, const struct summary *summary);
void summary_read_key_histories(struct fields *fields, const json_t *json, struct summary *summary);
