/* The format of Solaris's snoop (RFC 1761). */
#include <inttypes.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"
#include "capture/file/format.h"
#include "capture/net/link.h"

#define MAGIC_START 0x736e6f6fU /* "snoo" */
#define MAGIC_END 0x70000000U

enum {
    FILE_HEADER_SIZE = 16,
    RECORD_HEADER_SIZE = 24,
    VERSION = 2,
};

/* The numbers with the top bit set are Solaris's own. */
static const struct {
    uint32_t number;
    uint32_t link_type;
} links[] = {
    {0, LINK_ETHERNET},       {4, LINK_ETHERNET},     {8, LINK_FDDI},
    {0x80000001, LINK_RAW},   {0x80000002, LINK_RAW}, {0x80000004, LINK_WIFI},
    {0x80000005, LINK_IPNET}, {0x80000007, LINK_RAW},
};

struct snoop_reader {
    struct input *input;
    uint32_t link_type;
    uint64_t earlier_drops; /* in the files to which this one was joined */
    uint32_t drops;
};

static bool recognise(struct reader start)
{
    const uint32_t first = reader_u32(&start);
    return first == MAGIC_START && reader_u32(&start) == MAGIC_END;
}

static void *open_reader(struct input *input)
{
    const struct snoop_reader reader = {.input = input};
    return memory_copy(&reader, sizeof reader);
}

static bool read_file_header(struct snoop_reader *reader, struct reader header, struct error *error)
{
    reader_skip(&header, 8);
    const uint32_t version = reader_u32(&header);
    const uint32_t link = reader_u32(&header);
    if (version != VERSION)
        return error_set(error, "snoop version %" PRIu32 " is not known", version);
    reader->earlier_drops += reader->drops;
    reader->drops = 0;
    input_skip(reader->input, FILE_HEADER_SIZE);
    for (size_t i = 0; i < COUNT_OF(links); i++) {
        reader->link_type = links[i].link_type;
        if (links[i].number == link)
            return true;
    }
    return error_set(error, "snoop's link type %" PRIu32 " is not supported", link);
}

static enum read_status read_record(struct snoop_reader *reader, struct packet *packet,
                                    struct error *error)
{
    struct reader header;
    const enum read_status status =
        format_peek(reader->input, RECORD_HEADER_SIZE, &header, "a packet", error);
    if (status != READ_OK)
        return status;
    const uint32_t wire_size = reader_u32(&header);
    packet->size = reader_u32(&header);
    packet->wire_size = MAX_OF(wire_size, packet->size);
    const int64_t padding = (int64_t)reader_u32(&header) - RECORD_HEADER_SIZE - packet->size;
    if (padding < 0 || padding > MAX_PACKET_SIZE) {
        error_set(error, "a packet does not fit the length of its record");
        return READ_DAMAGED;
    }
    reader->drops = reader_u32(&header);
    const uint32_t seconds = reader_u32(&header);
    packet->time = timestamp_make(seconds, reader_u32(&header) * INT64_C(1000));
    packet->link_type = reader->link_type;
    return format_take_packet(reader->input, RECORD_HEADER_SIZE, (size_t)padding, packet, error);
}

static enum read_status next_packet(void *state, struct packet *packet, struct error *error)
{
    struct snoop_reader *reader = state;
    for (;;) {
        struct reader bytes;
        const enum read_status status =
            format_peek(reader->input, FILE_HEADER_SIZE, &bytes, "a header", error);
        if (status != READ_OK)
            return status;
        if (!recognise(bytes))
            return read_record(reader, packet, error);
        if (!read_file_header(reader, bytes, error))
            return frame_number(packet->frame) == 0 ? READ_REFUSED : READ_DAMAGED;
    }
}

static uint64_t count_drops(const void *state)
{
    const struct snoop_reader *reader = state;
    return reader->earlier_drops + reader->drops;
}

const struct format format_snoop = {.recognise = recognise,
                                    .open = open_reader,
                                    .next = next_packet,
                                    .drops = count_drops,
                                    .close = free};
