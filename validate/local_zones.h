/* The zones that resolvers serve themselves, or that networks use in private. */
#pragma once

#include <stdint.h>

struct local_zone {
    const uint8_t *apex; /* points into the name that was given; NULL if it is in no such zone */
    uint32_t bit;        /* stands for the zone, or for a range of reverse zones, in a set */
};

struct local_zone local_zone_of(const uint8_t *name);
