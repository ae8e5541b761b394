/* One frame, as a source gives it: a captured packet, or an entry of a log. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/block.h"
#include "base/frame.h"
#include "base/timestamp.h"

enum {
    MAX_PACKET_SIZE = 262144, /* the bound of libpcap, for pcap files and interfaces */
    /* The data is a `struct log_entry`. Files have 16 bits for a link type, so none can claim this.
     */
    LINK_LOG_ENTRY = 1 << 16,
    MAX_RUN_PACKETS = 64,
};

struct packet {
    frame_id frame;
    timestamp time;
    uint32_t link_type; /* a LINKTYPE_ number, as files hold it */
    uint32_t size;      /* as captured */
    uint32_t wire_size; /* before the snap length cut it */
    const uint8_t *data;
    /* pcapng's options, which follow the data and its padding. Read only to be copied. */
    uint32_t options_size;
    bool options_big_endian;
};

/* Consecutive packets of a file, which have been read already and lie in one block. */
struct packet_run {
    size_t count;
    struct block *block; /* hold it to keep their data beyond the next read */
    struct packet packets[MAX_RUN_PACKETS];
};

/* Where a run begins, and where it must end at the latest. */
struct run_bounds {
    frame_id after;
    timestamp before;
    size_t count;
};
