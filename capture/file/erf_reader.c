/* A file of Endace's ERF records. Each is given whole, as the link type for ERF has it. */
#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"
#include "capture/file/format.h"
#include "capture/net/erf.h"

#define YEAR_1995 (788918400 * SECOND)
#define YEAR_2100 (4102444800 * SECOND)

enum {
    MAX_FIRST_PACKET_SIZE = 9300, /* a jumbo frame */
    MAX_OVERHEAD = 256,           /* in a record of varying length */
    FLAG_VARYING_LENGTH = 0x04,
    FLAGS_UNUSUAL = 0xa0, /* an error in the card, and a reserved bit */
};

struct erf_reader {
    struct input *input;
    uint64_t drops;
};

/* ERF has no file header, so the first record must look right. Its flags, or the first byte of
 * its packet's length, are lower than any byte of text. */
static bool recognise(struct reader start)
{
    const struct erf_header header = erf_read_header(&start);
    if (start.failed || header.size < ERF_HEADER_SIZE || (header.flags & FLAGS_UNUSUAL))
        return false;
    if (header.flags >= '\t' && header.wire_size >> 8 >= '\t')
        return false;
    if (header.type == ERF_PADDING)
        return header.wire_size == 0;
    const bool fits =
        !(header.flags & FLAG_VARYING_LENGTH) || header.size <= header.wire_size + MAX_OVERHEAD;
    /* Wireshark may give its metadata no time. */
    const bool is_dated = header.time >= YEAR_1995 && header.time < YEAR_2100;
    if (header.type == ERF_METADATA)
        return fits && (is_dated || header.time == 0);
    return fits && is_dated && erf_type_is_read(header.type) &&
           header.wire_size <= MAX_FIRST_PACKET_SIZE;
}

static void *open_reader(struct input *input)
{
    const struct erf_reader reader = {.input = input};
    return memory_copy(&reader, sizeof reader);
}

static enum read_status read_record(struct erf_reader *reader, struct erf_header *header,
                                    struct packet *packet, struct error *error)
{
    struct reader bytes;
    const enum read_status status =
        format_peek(reader->input, ERF_HEADER_SIZE, &bytes, "a packet", error);
    if (status != READ_OK)
        return status;
    *header = erf_read_header(&bytes);
    if (header->size < ERF_HEADER_SIZE) {
        error_set(error, "a record claims only %u bytes", header->size);
        return READ_DAMAGED;
    }
    packet->time = header->time;
    packet->link_type = LINK_ERF;
    packet->size = header->size;
    packet->wire_size = MAX_OF(packet->size, (uint32_t)ERF_HEADER_SIZE + header->wire_size);
    return format_take_packet(reader->input, 0, 0, packet, error);
}

static enum read_status next_packet(void *state, struct packet *packet, struct error *error)
{
    struct erf_reader *reader = state;
    for (;;) {
        struct erf_header header;
        const enum read_status status = read_record(reader, &header, packet, error);
        if (status != READ_OK)
            return status;
        reader->drops += header.lost;
        if (header.type != ERF_PADDING && header.type != ERF_METADATA)
            return READ_OK;
        /* Wireshark gives metadata a frame number, and padding none. */
        packet->frame -= header.type == ERF_PADDING;
    }
}

static uint64_t count_drops(const void *state)
{
    return ((const struct erf_reader *)state)->drops;
}

const struct format format_erf = {.recognise = recognise,
                                  .open = open_reader,
                                  .next = next_packet,
                                  .drops = count_drops,
                                  .close = free};
