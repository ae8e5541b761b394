/* Endace's Extensible Record Format: one header before each packet, in files and as a link type. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/reader.h"
#include "base/timestamp.h"
#include "capture/net/link.h"

enum {
    ERF_HEADER_SIZE = 16,
    ERF_METADATA = 27,
    ERF_PADDING = 48,
};

struct erf_header {
    timestamp time;
    uint8_t type;
    bool has_extension;
    uint8_t flags;
    uint16_t size; /* of the record, with this header */
    uint16_t lost; /* packets since the record before; 0 in the types that do not say */
    uint16_t wire_size;
};

struct erf_header erf_read_header(struct reader *bytes);
/* Whether a record of this type may hold an IP packet. */
bool erf_type_is_read(uint8_t type);
header_reader erf_read_link;
