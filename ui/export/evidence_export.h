/* The evidence of a capture, in forms that --keys reads. */
#pragma once

#include <stddef.h>

#include "ui/filter.h"
#include "ui/output.h"
#include "validate/evidence.h"

/* Both write what passes the filter's name, type, host and time, and return how many versions that
 * was. A failed write shows in output_finish. */
size_t keys_write_text(struct output *output, const struct evidence *evidence,
                       const struct filter *filter);
/* Leaves out what came from text, which has no times. */
size_t keys_write_pcapng(struct output *output, const struct evidence *evidence,
                         const struct filter *filter);
