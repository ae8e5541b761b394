/* The numbers and options of the pcapng format (draft-ietf-opsawg-pcapng). */
#pragma once

#include "capture/file/format.h"

enum pcapng_block {
    BLOCK_INTERFACE = 1,
    BLOCK_OBSOLETE_PACKET = 2,
    BLOCK_SIMPLE_PACKET = 3,
    BLOCK_STATISTICS = 5,
    BLOCK_ENHANCED_PACKET = 6,
    BLOCK_SECRETS = 10,
    BLOCK_SECTION = 0x0a0d0d0a,
};

enum pcapng_option {
    OPTION_END = 0,
    OPTION_COMMENT = 1,
    OPTION_APPLICATION = 4,
    OPTION_PACKET_DROPS = 4,
    OPTION_INTERFACE_DROPS = 5,
    OPTION_SYSTEM_DROPS = 7,
    OPTION_TIME_RESOLUTION = 9,
    OPTION_TIME_OFFSET = 14,
};

enum {
    PCAPNG_BYTE_ORDER_MAGIC = 0x1a2b3c4d,
    PCAPNG_MAJOR_VERSION = 1,
    PCAPNG_ALIGNMENT = 4,
    PCAPNG_TLS_KEY_LOG = 0x544c534b,
};

static inline size_t pcapng_padded(size_t size)
{
    return (size + PCAPNG_ALIGNMENT - 1) / PCAPNG_ALIGNMENT * PCAPNG_ALIGNMENT;
}

/* Gives the next option's code and value; OPTION_END after the last whole one. */
static inline uint16_t pcapng_next_option(struct reader *options, bool big_endian,
                                          struct reader *value)
{
    const uint16_t code = format_u16(options, big_endian);
    const uint16_t size = format_u16(options, big_endian);
    *value = reader_slice(options, size);
    reader_skip(options, pcapng_padded(size) - size);
    return options->failed ? OPTION_END : code;
}
