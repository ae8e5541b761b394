/* What TCP reassembly yields to: the bytes of each direction in order, and the gaps in them.
 *
 * A consumer says how long the next unit of its protocol is (a DNS message, a TLS record), and is
 * handed whole units. So it needs no buffer, and a unit within one segment is never copied. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/reader.h"
#include "capture/net/ip.h"
#include "capture/net/outlet.h"
#include "capture/net/probe.h"

/* Whom the bytes of one direction go to, and the packet that is being read. */
struct delivery {
    const struct consumer *consumer;
    void *state; /* the consumer's own */
    struct outlet *outlet;
    const struct flow *flow;
    const struct arrival *arrival;
};

/* Bytes that the capture lacks, and that are no longer waited for. */
struct gap {
    enum loss_cause cause;
    size_t lost_bytes;      /* with those that were captured, but are of no use without them */
    struct reader unit;     /* what there is of the unit in which the gap begins */
    struct arrival arrival; /* of the last bytes before the gap, or else the first after it */
};

struct consumer {
    size_t header_size; /* the bytes that tell a unit's size */
    /* The size of the unit that `header` begins, with the header. */
    size_t (*measure)(struct reader header, const struct delivery *delivery);
    /* `delivery->arrival` lists the frames that brought the unit. */
    void (*take)(struct reader unit, const struct delivery *delivery);
    void (*take_gap)(const struct gap *gap, const struct delivery *delivery);

    /* The rest may be NULL. */

    /* Whether a unit begins with this segment, the first seen of a stream whose SYN was not. */
    bool (*begins)(struct payload segment);
    /* Guesses whether a unit begins at `bytes`. With this, the units beyond a hole are taken as
     * they come, ahead of their turn. Without it they wait for the hole, and are lost with it. */
    enum probe_result (*probe)(struct reader bytes);
    /* Takes the start of a unit that the snap length cut. Without this, that is a gap. */
    void (*take_cut)(struct reader unit, const struct delivery *delivery);
};
