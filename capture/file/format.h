/* What a capture file format provides. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"
#include "capture/file/input.h"
#include "capture/packet.h"
#include "capture/tls/secrets.h"

enum {
    FORMAT_MAGIC_SIZE = 16,
    MAX_PCAPNG_BLOCK_SIZE = 16 << 20,
    MAX_PCAPNG_INTERFACES = 65536, /* in one section */
};

struct format {
    /* `start` has FORMAT_MAGIC_SIZE bytes or more, unless the file is shorter. */
    bool (*recognise)(struct reader start);
    /* Reads nothing yet. */
    void *(*open)(struct input *input);
    /* Adds to `packet->frame` the number of frames that it has passed, and sets the other fields.
     * Errors give the cause alone. */
    enum read_status (*next)(void *state, struct packet *packet, struct error *error);
    /* After a first packet: gives those that are at hand, without reading, and returns how many. It
     * stops before anything unusual, which is left for `next`. May be NULL. */
    size_t (*next_run)(void *state, struct run_bounds bounds, struct packet *packets);
    /* Gives a frame that it has read and still holds back, if there is one. May be NULL. */
    bool (*drain)(void *state, struct packet *packet);
    /* Says where to put the TLS secrets that the file holds. May be NULL. */
    void (*keep_secrets)(void *state, struct secrets *secrets);
    /* How many packets the file says were lost in capturing, so far. May be NULL. */
    uint64_t (*drops)(const void *state);
    void (*close)(void *state);
};

extern const struct format format_pcap;
extern const struct format format_pcapng;
extern const struct format format_dnstap;
extern const struct format format_snoop;
extern const struct format format_erf;

/* pcap and pcapng come in either byte order. */
ALWAYS_INLINE uint16_t format_u16(struct reader *bytes, bool big_endian)
{
    return big_endian ? reader_u16(bytes) : reader_u16le(bytes);
}

ALWAYS_INLINE uint32_t format_u32(struct reader *bytes, bool big_endian)
{
    return big_endian ? reader_u32(bytes) : reader_u32le(bytes);
}

/* As input_peek, for a header, packet or block that must be whole if it begins at all. */
static inline enum read_status format_peek(struct input *input, size_t size, struct reader *bytes,
                                           const char *what, struct error *error)
{
    const enum read_status status = input_peek(input, size, bytes, error);
    if (status != READ_END || bytes->size == 0)
        return status;
    error_set(error, "the file ends in the middle of %s", what);
    return READ_DAMAGED;
}

/* Consumes a record that has `packet->size` bytes of data, with `before` and `after` more around
 * them, if it has come whole. Sets the packet's data, options and frame. */
enum read_status format_take_packet(struct input *input, size_t before, size_t after,
                                    struct packet *packet, struct error *error);
