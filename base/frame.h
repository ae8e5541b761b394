/* Names one packet: the index of its input file, and its number there, counted from 1 as Wireshark
 * does. With one input the id is the number itself. */
#pragma once

#include <stdint.h>

typedef uint64_t frame_id;

enum {
    FRAME_NONE = 0, /* not from this capture: an anchor, or --keys */
    FRAME_NUMBER_BITS = 40,
};

static inline frame_id frame_make(uint32_t file, uint64_t number)
{
    return (uint64_t)file << FRAME_NUMBER_BITS | number;
}

static inline uint32_t frame_file(frame_id frame)
{
    return (uint32_t)(frame >> FRAME_NUMBER_BITS);
}

static inline uint64_t frame_number(frame_id frame)
{
    return frame & ((UINT64_C(1) << FRAME_NUMBER_BITS) - 1);
}
