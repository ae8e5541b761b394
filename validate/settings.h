/* What the user decides about validation. A zeroed one is the default. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/timestamp.h"
#include "decode/record.h"

enum policy {
    POLICY_CURRENT,
    POLICY_LEGACY,
};

struct validation_settings {
    enum policy policy;
    bool trust_captured;
    bool fixed_time; /* signature dates are held against `at`, not the packet's time */
    timestamp at;
    timestamp time_offset;
    /* DS, DNSKEY and KEY records; others are ignored. With none, the built-in anchors apply. */
    const struct record *anchors;
    size_t anchor_count;
    const uint8_t *const *insecure_zones;
    size_t insecure_count;
};

/* The time that signature dates are held against, for a packet seen at `seen`. */
static inline timestamp settings_date(const struct validation_settings *settings, timestamp seen)
{
    const timestamp date = (settings->fixed_time ? settings->at : seen) + settings->time_offset;
    return MIN_OF(MAX_OF(date, 0), TIMESTAMP_MAX);
}
