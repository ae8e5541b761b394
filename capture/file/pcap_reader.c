/* The pcap format, read by libpcap from a stdio stream that draws on our input. */
#include <pcap/pcap.h>
#include <stdio.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/util.h"
#include "capture/file/format.h"

#define MAGIC_MICROSECONDS 0xa1b2c3d4U
#define MAGIC_NANOSECONDS 0xa1b23c4dU
#define MAGIC_EXTENDED 0xa1b2cd34U /* from old Linux tools and some routers */

enum {
    FILE_HEADER_SIZE = 24,
    SNAP_LENGTH_OFFSET = 16,
    RECORD_HEADER_SIZE = 16,
    EXTENDED_RECORD_HEADER_SIZE = 24,
};

struct pcap_reader {
    struct input *input;
    pcap_t *handle;
    struct pcap_pkthdr *header; /* of the last packet */
    char *buffer;
    size_t buffer_size;
    bool may_wait;
    bool big_endian;
    size_t record_header_size;
    uint32_t link_type;
    size_t allowance;        /* how much more libpcap may read */
    enum read_status status; /* of the last read for libpcap */
    struct error error;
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

static void *open_reader(struct input *input, size_t buffer_size, bool may_wait)
{
    const struct pcap_reader reader = {
        .input = input, .buffer_size = buffer_size, .may_wait = may_wait};
    return memory_copy(&reader, sizeof reader);
}

static void close_reader(void *state)
{
    struct pcap_reader *reader = state;
    if (reader->handle != NULL)
        pcap_close(reader->handle);
    free(reader->buffer);
    free(reader);
}

static ssize_t supply(void *cookie, char *to, size_t size)
{
    struct pcap_reader *reader = cookie;
    size = MIN_OF(size, reader->allowance);
    if (size == 0)
        return 0;
    reader->status = input_read(reader->input, (uint8_t *)to, &size, &reader->error);
    if (reader->status != READ_OK)
        return reader->status == READ_END ? 0 : -1;
    /* libpcap would cut packets down to the header's snap length, which some writers understate.
     * Zero means that there is none. */
    if (reader->handle == NULL && size == FILE_HEADER_SIZE)
        memset(to + SNAP_LENGTH_OFFSET, 0, sizeof(uint32_t));
    if (reader->may_wait)
        reader->allowance -= size;
    return (ssize_t)size;
}

static enum read_status start_libpcap(struct pcap_reader *reader, struct error *error)
{
    FILE *stream = fopencookie(reader, "r", (cookie_io_functions_t){.read = supply});
    reader->buffer = memory_alloc(reader->buffer_size);
    if (stream == NULL || setvbuf(stream, reader->buffer, _IOFBF, reader->buffer_size) != 0)
        memory_exhausted();
    __fsetlocking(stream, FSETLOCKING_BYCALLER);
    char message[PCAP_ERRBUF_SIZE];
    reader->allowance = FILE_HEADER_SIZE;
    reader->handle =
        pcap_fopen_offline_with_tstamp_precision(stream, PCAP_TSTAMP_PRECISION_NANO, message);
    reader->allowance = SIZE_MAX;
    if (reader->handle != NULL)
        return READ_OK;
    (void)fclose(stream);
    error_set(error, "%s", message);
    return READ_REFUSED;
}

RARE static enum read_status read_file_header(struct pcap_reader *reader, struct error *error)
{
    struct reader header;
    const enum read_status status =
        format_peek(reader->input, FILE_HEADER_SIZE, &header, "its header", error);
    if (status != READ_OK)
        return status;
    const uint32_t magic = reader_u32(&header);
    reader->big_endian = is_magic(magic);
    const bool extended = magic == MAGIC_EXTENDED || __builtin_bswap32(magic) == MAGIC_EXTENDED;
    reader->record_header_size = extended ? EXTENDED_RECORD_HEADER_SIZE : RECORD_HEADER_SIZE;
    /* pcap_datalink would give this system's DLT_ number. The upper bits describe the FCS. */
    reader_skip(&header, SNAP_LENGTH_OFFSET);
    reader->link_type = format_u32(&header, reader->big_endian) & 0xffff;
    return start_libpcap(reader, error);
}

/* The two lengths changed places in the course of version 2.3. */
static uint32_t captured_size(const struct pcap_reader *reader, struct reader header)
{
    reader_skip(&header, 8);
    const uint32_t first = format_u32(&header, reader->big_endian);
    const uint32_t second = format_u32(&header, reader->big_endian);
    const int version = pcap_minor_version(reader->handle);
    if (version == 3)
        return MIN_OF(first, second);
    return version < 3 ? second : first;
}

/* libpcap cannot resume a packet that it has read in part, so it gets only whole ones. */
NOT_INLINED static enum read_status await_packet(struct pcap_reader *reader, struct error *error)
{
    struct reader header;
    size_t size = reader->record_header_size;
    enum read_status status = format_peek(reader->input, size, &header, "a packet", error);
    if (status != READ_OK)
        return status;
    const uint32_t captured = captured_size(reader, header);
    /* It refuses a larger one on seeing the header. */
    size += captured <= MAX_PACKET_SIZE ? captured : 0;
    reader->allowance = size;
    return format_peek(reader->input, size, &header, "a packet", error);
}

RARE static enum read_status explain_failure(const struct pcap_reader *reader, struct error *error)
{
    if (reader->status == READ_DAMAGED || reader->status == READ_REFUSED) {
        *error = reader->error;
        return reader->status;
    }
    error_set(error, "%s",
              reader->status == READ_END ? "the file ends in the middle of a packet"
                                         : pcap_geterr(reader->handle));
    return READ_DAMAGED;
}

static enum read_status next_packet(void *state, struct packet *packet, struct error *error)
{
    struct pcap_reader *reader = state;
    enum read_status status = reader->handle == NULL ? read_file_header(reader, error) : READ_OK;
    if (status == READ_OK && reader->may_wait)
        status = await_packet(reader, error);
    if (status != READ_OK)
        return status;
    const int result = pcap_next_ex(reader->handle, &reader->header, &packet->data);
    const struct pcap_pkthdr *header = reader->header;
    if (result != 1)
        return result == PCAP_ERROR_BREAK ? READ_END : explain_failure(reader, error);
    packet->frame++;
    /* The file's seconds are unsigned; libpcap makes those after 2038 negative. */
    packet->time = timestamp_make((uint32_t)header->ts.tv_sec, header->ts.tv_usec);
    packet->link_type = reader->link_type;
    packet->size = header->caplen;
    packet->wire_size = MAX_OF(header->len, header->caplen);
    packet->options_size = 0;
    return READ_OK;
}

const struct format format_pcap = {
    .recognise = recognise, .open = open_reader, .next = next_packet, .close = close_reader};
