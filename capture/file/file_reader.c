#include "capture/file/file_reader.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"
#include "capture/file/decompressor.h"
#include "capture/file/format.h"
#include "capture/net/link.h"
#include "capture/source/source.h"

/* ERF has no magic, and so comes last. */
static const struct format *const formats[] = {&format_pcap, &format_pcapng, &format_dnstap,
                                               &format_snoop, &format_erf};

struct file_reader {
    struct input *input;
    const char *name;
    const struct format *format; /* NULL until the first bytes have come */
    void *state;
    struct secrets *secrets;
    frame_id frame;
    bool has_known_link;
    bool has_unknown_link;
    uint32_t unknown_link;
};

static const struct format *find_format(struct reader start)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (formats[i]->recognise(start))
            return formats[i];
    }
    return NULL;
}

bool capture_recognise(const uint8_t *start, size_t size)
{
    return find_format(reader_over(start, size)) != NULL ||
           decompressor_recognise(start, size) != NULL;
}

struct file_reader *file_reader_open(struct input_origin origin, const char *name, uint32_t index,
                                     size_t buffer_size)
{
    const struct file_reader reader = {
        .input = input_open(origin, buffer_size),
        .name = name,
        .frame = frame_make(index, 0),
    };
    return memory_copy(&reader, sizeof reader);
}

void file_reader_keep_secrets(struct file_reader *reader, struct secrets *secrets)
{
    reader->secrets = secrets;
}

void file_reader_close(struct file_reader *reader)
{
    if (reader == NULL)
        return;
    if (reader->format != NULL)
        reader->format->close(reader->state);
    input_close(reader->input);
    free(reader);
}

RARE static enum read_status open_format(struct file_reader *reader, struct error *error)
{
    struct reader start;
    const enum read_status status = input_peek(reader->input, FORMAT_MAGIC_SIZE, &start, error);
    if (status != READ_OK && status != READ_END)
        return status;
    reader->format = find_format(start);
    if (reader->format == NULL) {
        error_set(error, start.size == 0
                             ? "the file is empty"
                             : "not a pcap or pcapng capture, nor snoop, ERF or dnstap");
        return READ_REFUSED;
    }
    reader->state = reader->format->open(reader->input);
    if (reader->format->keep_secrets != NULL)
        reader->format->keep_secrets(reader->state, reader->secrets);
    return READ_OK;
}

static enum read_status refuse_link(const struct file_reader *reader, struct error *error)
{
    link_refuse(reader->unknown_link, error);
    error_prefix(error, "%s", reader->name);
    return READ_REFUSED;
}

/* A pcap file has one link type. In pcapng, a later interface may yet be of use. */
static enum read_status check_link(struct file_reader *reader, uint32_t link_type,
                                   struct error *error)
{
    reader->has_known_link = link_type == LINK_LOG_ENTRY || link_reader(link_type) != NULL;
    reader->has_unknown_link = !reader->has_known_link;
    reader->unknown_link = link_type;
    if (reader->has_unknown_link && reader->format == &format_pcap)
        return refuse_link(reader, error);
    return READ_OK;
}

RARE static enum read_status explain_end(const struct file_reader *reader, enum read_status status,
                                         struct error *error)
{
    const uint64_t number = frame_number(reader->frame);
    if (reader->has_unknown_link)
        return refuse_link(reader, error);
    if (status == READ_END)
        return status;
    if (number > 0) {
        error_prefix(error, "%s: damaged after frame %" PRIu64, reader->name, number);
        return READ_DAMAGED;
    }
    error_prefix(error, status == READ_DAMAGED ? "%s: damaged before the first frame" : "%s",
                 reader->name);
    return status;
}

enum read_status file_reader_next(struct file_reader *reader, struct packet *packet,
                                  struct error *error)
{
    enum read_status status = reader->format == NULL ? open_format(reader, error) : READ_OK;
    if (status == READ_OK) {
        packet->frame = reader->frame;
        status = reader->format->next(reader->state, packet, error);
        reader->frame = packet->frame;
    }
    if (status == READ_OK)
        return reader->has_known_link ? READ_OK : check_link(reader, packet->link_type, error);
    return status == READ_WAIT ? status : explain_end(reader, status, error);
}

void file_reader_next_run(struct file_reader *reader, timestamp before, size_t most,
                          struct packet_run *run)
{
    const struct format *format = reader->format;
    const struct run_bounds bounds = {reader->frame, before, MIN_OF(most, MAX_RUN_PACKETS)};
    run->count = format->next_run != NULL && reader->has_known_link
                     ? format->next_run(reader->state, bounds, run->packets)
                     : 0;
    run->block = input_block(reader->input);
    reader->frame += run->count;
}

bool file_reader_drain(struct file_reader *reader, struct packet *packet)
{
    const struct format *format = reader->format;
    return format != NULL && format->drain != NULL && format->drain(reader->state, packet);
}

uint64_t file_reader_drops(const struct file_reader *reader)
{
    const struct format *format = reader != NULL ? reader->format : NULL;
    return format != NULL && format->drops != NULL ? format->drops(reader->state) : 0;
}

uint64_t file_reader_position(const struct file_reader *reader)
{
    return input_position(reader->input);
}

bool file_reader_was_rewritten(const struct file_reader *reader)
{
    return input_was_rewritten(reader->input);
}

bool file_reader_is_packed(const struct file_reader *reader)
{
    return input_is_packed(reader->input);
}
