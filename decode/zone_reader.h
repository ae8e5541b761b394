/* The entries of a zone file (RFC 1035 §5.1), and what one carries over to the next. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "decode/name.h"
#include "decode/record_text.h"

struct zone_reader {
    struct record_source source;
    struct record last; /* whose owner, class and TTL a record may leave out */
    size_t records_read;
    bool has_default_ttl;
    uint32_t default_ttl;
    uint8_t kept_origin[NAME_SIZE_MAX];
    uint8_t kept_owner[NAME_SIZE_MAX];
};

/* Records go to `records`, with memory from `arena`. */
void zone_reader_begin(struct zone_reader *zone, struct lexer lexer, struct arena *arena,
                       struct record_list *records);
/* Reads to the end of the lexer's text, or to the first fault. */
bool zone_reader_read(struct zone_reader *zone);
/* Lets the records' arena be reset, once they have been used. */
void zone_reader_keep_names(struct zone_reader *zone);
