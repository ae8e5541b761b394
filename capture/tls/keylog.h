/* The NSS key log format: lines of a label, a client random and a secret, the last two in hex. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/reader.h"
#include "capture/tls/secret_table.h"

enum {
    MAX_KEYLOG_LINE = 512, /* the rest of a line is ignored; one that is of use has under 200 */
};

/* A zeroed one is at the start of a log. */
struct keylog {
    char line[MAX_KEYLOG_LINE + 1];
    size_t size;
    bool after_return;
    uint64_t lines;
    uint64_t good_lines; /* blank lines and comments are neither good nor bad */
    uint64_t bad_lines;
    uint64_t first_bad_line;
};

/* Reads on. A line counts once its end has come, so `text` may stop anywhere. */
void keylog_feed(struct keylog *log, struct reader text, struct secret_table *table);
/* Takes a last line that has no end. */
void keylog_finish(struct keylog *log, struct secret_table *table);
