/* The pcap format. libpcap is not used here: it cannot go on where another file was joined to this
 * one, nor resume a packet that has come only in part. */
#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"
#include "capture/file/format.h"

#define MAGIC_MICROSECONDS 0xa1b2c3d4U
#define MAGIC_NANOSECONDS 0xa1b23c4dU
#define MAGIC_EXTENDED 0xa1b2cd34U /* from old Linux tools and some routers */

enum {
    FILE_HEADER_SIZE = 24,
    RECORD_HEADER_SIZE = 16,
    EXTENDED_RECORD_HEADER_SIZE = 24,
    MAJOR_VERSION = 2,
    LAST_MINOR_VERSION = 4,
    DGUX_VERSION = 543,
};

struct pcap_reader {
    struct input *input;
    /* Of the latest file header. */
    bool big_endian;
    uint16_t minor_version;
    uint32_t link_type;
    int64_t tick; /* the unit of the timestamps' fractions */
    size_t record_header_size;
};

static bool is_magic(uint32_t magic)
{
    return magic == MAGIC_MICROSECONDS || magic == MAGIC_NANOSECONDS || magic == MAGIC_EXTENDED;
}

static bool recognise(struct reader start)
{
    const uint32_t magic = reader_u32(&start);
    return is_magic(magic) || is_magic(__builtin_bswap32(magic));
}

static void *open_reader(struct input *input)
{
    const struct pcap_reader reader = {.input = input};
    return memory_copy(&reader, sizeof reader);
}

RARE static enum read_status read_file_header(struct pcap_reader *reader, struct error *error)
{
    struct reader header;
    const enum read_status status =
        format_peek(reader->input, FILE_HEADER_SIZE, &header, "its header", error);
    if (status != READ_OK)
        return status;
    const uint32_t raw_magic = reader_u32(&header);
    reader->big_endian = is_magic(raw_magic);
    const uint32_t magic = reader->big_endian ? raw_magic : __builtin_bswap32(raw_magic);
    const uint16_t major = format_u16(&header, reader->big_endian);
    reader->minor_version = format_u16(&header, reader->big_endian);
    if ((major != MAJOR_VERSION && major != DGUX_VERSION) ||
        reader->minor_version > LAST_MINOR_VERSION) {
        error_set(error, "pcap version %u.%u is not known", major, reader->minor_version);
        return reader->tick == 0 ? READ_REFUSED : READ_DAMAGED;
    }
    /* Some writers understate the snap length, so that is skipped with the unused fields. */
    reader_skip(&header, 12);
    /* The upper bits describe the FCS. */
    reader->link_type = format_u32(&header, reader->big_endian) & 0xffff;
    reader->tick = magic == MAGIC_NANOSECONDS ? 1 : 1000;
    reader->record_header_size =
        magic == MAGIC_EXTENDED ? EXTENDED_RECORD_HEADER_SIZE : RECORD_HEADER_SIZE;
    input_skip(reader->input, FILE_HEADER_SIZE);
    return READ_OK;
}

/* Returns false for the header of a file that was joined on. Its magic might be a packet's time,
 * but it has a zero where a packet has its length. */
static bool read_record_header(const struct pcap_reader *reader, struct reader bytes,
                               struct packet *packet)
{
    struct reader header = bytes;
    const uint32_t seconds = format_u32(&header, reader->big_endian);
    const uint32_t fraction = format_u32(&header, reader->big_endian);
    const uint32_t first = format_u32(&header, reader->big_endian);
    const uint32_t second = format_u32(&header, reader->big_endian);
    packet->time = timestamp_make(seconds, fraction * reader->tick);
    /* The two lengths changed places in the course of version 2.3. */
    const bool swapped =
        reader->minor_version < 3 || (reader->minor_version == 3 && second < first);
    packet->size = swapped ? second : first;
    packet->wire_size = MAX_OF(first, second);
    return second != 0 || !recognise(bytes);
}

FLATTEN static enum read_status next_packet(void *state, struct packet *packet, struct error *error)
{
    struct pcap_reader *reader = state;
    struct reader bytes;
    enum read_status status = reader->tick == 0 ? read_file_header(reader, error) : READ_OK;
    while (status == READ_OK) {
        status = format_peek(reader->input, RECORD_HEADER_SIZE, &bytes, "a packet", error);
        if (status != READ_OK || read_record_header(reader, bytes, packet))
            break;
        status = read_file_header(reader, error);
    }
    if (status != READ_OK)
        return status;
    packet->link_type = reader->link_type;
    return format_take_packet(reader->input, reader->record_header_size, 0, packet, error);
}

/* `reader` is a copy, so that it stays in registers. */
ALWAYS_INLINE size_t take_run(struct pcap_reader reader, struct run_bounds bounds,
                              struct packet *packets)
{
    struct reader bytes = input_at_hand(reader.input);
    size_t taken = 0;
    size_t count = 0;
    for (; count < bounds.count; count++) {
        struct packet *packet = &packets[count];
        const struct reader header = reader_slice(&bytes, RECORD_HEADER_SIZE);
        if (header.failed || !read_record_header(&reader, header, packet) ||
            packet->size > MAX_PACKET_SIZE || packet->time >= bounds.before)
            break;
        packet->data = reader_bytes(&bytes, packet->size);
        if (bytes.failed)
            break;
        packet->frame = bounds.after + count + 1;
        packet->link_type = reader.link_type;
        packet->options_size = 0;
        taken = bytes.offset;
    }
    input_skip(reader.input, taken);
    return count;
}

FLATTEN static size_t next_run(void *state, struct run_bounds bounds, struct packet *packets)
{
    const struct pcap_reader *reader = state;
    const bool is_usual = !reader->big_endian && reader->minor_version == LAST_MINOR_VERSION &&
                          reader->record_header_size == RECORD_HEADER_SIZE;
    return is_usual ? take_run(*reader, bounds, packets) : 0;
}

const struct format format_pcap = {.recognise = recognise,
                                   .open = open_reader,
                                   .next = next_packet,
                                   .next_run = next_run,
                                   .close = free};
