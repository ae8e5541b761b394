#include "capture/write/pcapng_writer.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/util.h"
#include "capture/file/pcapng.h"
#include "capture/write/synthesis.h"

enum {
    NANOSECOND_RESOLUTION = 9,
};

struct pcapng_writer {
    uint32_t *link_types; /* by interface */
    size_t count;
    size_t capacity;
    uint32_t sequence; /* for made-up TCP */
    uint64_t packet_count;
};

/* Numbers are little-endian on every machine, so that the same input gives the same file. */
static void set_u32(char *to, uint32_t value)
{
    for (size_t i = 0; i < sizeof value; i++)
        to[i] = (char)(value >> 8 * i);
}

static void put_u32(struct text *out, uint32_t value)
{
    set_u32(text_room(out, sizeof value), value);
    out->size += sizeof value;
}

static void put_u16_pair(struct text *out, uint32_t first, uint32_t second)
{
    put_u32(out, second << 16 | first);
}

static void put_padded(struct text *out, const void *bytes, size_t size)
{
    text_append(out, bytes, size);
    text_repeat(out, '\0', -size % PCAPNG_ALIGNMENT);
}

static void put_option(struct text *out, enum pcapng_option code, const void *value, size_t size)
{
    size = MIN_OF(size, UINT16_MAX);
    put_u16_pair(out, code, (uint32_t)size);
    put_padded(out, value, size);
}

static void end_options(struct text *out)
{
    put_u16_pair(out, OPTION_END, 0);
}

static size_t begin_block(struct text *out, enum pcapng_block type)
{
    const size_t start = out->size;
    put_u32(out, type);
    put_u32(out, 0);
    return start;
}

static void end_block(struct text *out, size_t start)
{
    const uint32_t size = (uint32_t)(out->size - start + sizeof size);
    put_u32(out, size);
    set_u32(out->data + start + sizeof size, size);
}

struct pcapng_writer *pcapng_writer_create(struct text *out)
{
    static const char application[] = "rrsight " RRSIGHT_VERSION;
    const size_t start = begin_block(out, BLOCK_SECTION);
    put_u32(out, PCAPNG_BYTE_ORDER_MAGIC);
    put_u16_pair(out, PCAPNG_MAJOR_VERSION, 0);
    put_u32(out, UINT32_MAX); /* the section's length is not known */
    put_u32(out, UINT32_MAX);
    put_option(out, OPTION_APPLICATION, application, strlen(application));
    end_options(out);
    end_block(out, start);
    return memory_zeroed(1, sizeof(struct pcapng_writer));
}

void pcapng_writer_destroy(struct pcapng_writer *writer)
{
    if (writer == NULL)
        return;
    free(writer->link_types);
    free(writer);
}

uint64_t pcapng_writer_packet_count(const struct pcapng_writer *writer)
{
    return writer->packet_count;
}

static uint32_t interface_for(struct pcapng_writer *writer, struct text *out, uint32_t link_type)
{
    for (size_t i = 0; i < writer->count; i++) {
        if (writer->link_types[i] == link_type)
            return (uint32_t)i;
    }
    const uint8_t resolution = NANOSECOND_RESOLUTION;
    const size_t start = begin_block(out, BLOCK_INTERFACE);
    put_u16_pair(out, link_type, 0);
    put_u32(out, MAX_PACKET_SIZE);
    put_option(out, OPTION_TIME_RESOLUTION, &resolution, sizeof resolution);
    end_options(out);
    end_block(out, start);
    writer->link_types =
        memory_grow(writer->link_types, &writer->capacity, writer->count + 1, sizeof link_type);
    writer->link_types[writer->count] = link_type;
    return (uint32_t)writer->count++;
}

/* The verdicts of an earlier run are left out: a display filter would take them for this run's. */
static void copy_comments(struct text *out, const struct packet *packet)
{
    const size_t mark_size = strlen(PCAPNG_COMMENT_MARK);
    struct reader options =
        reader_over(packet->data + pcapng_padded(packet->size), packet->options_size);
    struct reader value;
    for (uint16_t code;
         (code = pcapng_next_option(&options, packet->options_big_endian, &value)) != OPTION_END;) {
        if (code == OPTION_COMMENT &&
            (value.size < mark_size || memcmp(value.data, PCAPNG_COMMENT_MARK, mark_size) != 0))
            put_option(out, OPTION_COMMENT, value.data, value.size);
    }
}

void pcapng_write_packet(struct pcapng_writer *writer, struct text *out,
                         const struct packet *packet, const char *comment)
{
    const uint32_t interface = interface_for(writer, out, packet->link_type);
    const size_t start = begin_block(out, BLOCK_ENHANCED_PACKET);
    writer->packet_count++;
    put_u32(out, interface);
    put_u32(out, (uint32_t)(packet->time >> 32));
    put_u32(out, (uint32_t)packet->time);
    put_u32(out, packet->size);
    put_u32(out, packet->wire_size);
    put_padded(out, packet->data, packet->size);
    const size_t options_start = out->size;
    if (comment != NULL && comment[0] != '\0')
        put_option(out, OPTION_COMMENT, comment, strlen(comment));
    if (packet->options_size > 0)
        copy_comments(out, packet);
    if (out->size > options_start)
        end_options(out);
    end_block(out, start);
}

struct message_output {
    struct pcapng_writer *writer;
    struct text *out;
    const char *comment;
};

static void write_made_packet(void *context, const struct packet *packet, bool last)
{
    const struct message_output *output = context;
    pcapng_write_packet(output->writer, output->out, packet, last ? output->comment : NULL);
}

void pcapng_write_message(struct pcapng_writer *writer, struct text *out, const struct event *event,
                          const char *comment)
{
    struct message_output output = {writer, out, comment};
    synthesis_run(event, &writer->sequence, write_made_packet, &output);
}
