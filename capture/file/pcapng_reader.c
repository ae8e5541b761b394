/* The pcapng format. libpcap refuses files whose interfaces differ, so it is not used here. */
#include <inttypes.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"
#include "capture/file/format.h"
#include "capture/file/pcapng.h"

#define MAX_DROPS (UINT64_C(1) << FRAME_NUMBER_BITS)

enum {
    BLOCK_OVERHEAD = 12, /* the type, and the length at both ends */
    BINARY_RESOLUTION = 0x80,
    DEFAULT_RESOLUTION = 6,
    MAX_FRACTION_BITS = 34, /* times 10^9 still fits in 64 bits */
};

/* Blocks that hold no packet, and that Wireshark still gives a frame number: journal entries,
 * system call events and custom blocks. */
static const uint32_t numbered_blocks[] = {0x9, 0x204, 0x216, 0x221, 0xbad, 0x40000bad};

struct interface {
    uint32_t link_type;
    uint32_t snap_length;
    uint64_t ticks_per_second;
    int64_t offset_seconds;
    int64_t tick; /* in nanoseconds, if a product with that is all that a time takes; else 0 */
    /* Two accounts of the same losses, of which the greater counts. */
    uint64_t drops_by_statistics;
    uint64_t drops_by_packets;
};

struct pcapng_reader {
    struct input *input;
    bool big_endian;
    struct interface *interfaces;
    size_t interface_count;
    size_t interface_capacity;
    timestamp last_time;
    uint64_t drops;
    struct secrets *secrets; /* may be NULL */
};

static bool recognise(struct reader start)
{
    return reader_u32(&start) == BLOCK_SECTION;
}

static void *open_reader(struct input *input)
{
    const struct pcapng_reader reader = {.input = input};
    return memory_copy(&reader, sizeof reader);
}

static void close_reader(void *state)
{
    struct pcapng_reader *reader = state;
    free(reader->interfaces);
    free(reader);
}

/* Checks the start of a block. A section header sets the byte order, of its own length too. */
static bool read_block_header(struct pcapng_reader *reader, struct reader bytes, uint32_t *type,
                              uint32_t *size, struct error *error)
{
    *type = format_u32(&bytes, reader->big_endian);
    struct reader length = reader_slice(&bytes, 4);
    if (*type == BLOCK_SECTION) {
        const uint32_t magic = reader_u32(&bytes);
        reader->big_endian = magic == PCAPNG_BYTE_ORDER_MAGIC;
        if (!reader->big_endian && __builtin_bswap32(magic) != PCAPNG_BYTE_ORDER_MAGIC)
            return error_set(error, "a section header has no byte-order mark");
    }
    *size = format_u32(&length, reader->big_endian);
    if (*size > MAX_PCAPNG_BLOCK_SIZE)
        return error_set(error, "a block claims %" PRIu32 " bytes, and the limit is %d", *size,
                         MAX_PCAPNG_BLOCK_SIZE);
    if (*size < BLOCK_OVERHEAD)
        return error_set(error, "a block claims only %" PRIu32 " bytes", *size);
    return true;
}

/* `bytes` begins with a block of `size` bytes. False if the length at its end is another. */
static bool take_body(struct reader *bytes, size_t size, bool big_endian, struct reader *body)
{
    reader_skip(bytes, 8);
    *body = reader_slice(bytes, size - BLOCK_OVERHEAD);
    return pcapng_padded(format_u32(bytes, big_endian)) == size;
}

static enum read_status read_block(struct pcapng_reader *reader, uint32_t *type,
                                   struct reader *body, struct error *error)
{
    struct reader bytes;
    uint32_t size = 0;
    enum read_status status = format_peek(reader->input, BLOCK_OVERHEAD, &bytes, "a block", error);
    if (status != READ_OK)
        return status;
    if (!read_block_header(reader, bytes, type, &size, error))
        return READ_DAMAGED;
    /* Some writers leave the padding out of the length. */
    const size_t whole_size = pcapng_padded(size);
    status = format_peek(reader->input, whole_size, &bytes, "a block", error);
    if (status != READ_OK)
        return status;
    if (!take_body(&bytes, whole_size, reader->big_endian, body)) {
        error_set(error, "the two lengths of a block differ");
        return READ_DAMAGED;
    }
    input_skip(reader->input, whole_size);
    return READ_OK;
}

static bool read_section(struct pcapng_reader *reader, struct reader *body, struct error *error)
{
    reader_skip(body, 4);
    const uint16_t version = format_u16(body, reader->big_endian);
    reader->interface_count = 0;
    return version == PCAPNG_MAJOR_VERSION ||
           error_set(error, "a section is of pcapng version %u, which is not known", version);
}

/* Zero if there are more than 64 bits can count. */
static uint64_t ticks_per_second(uint8_t resolution)
{
    const uint64_t base = resolution & BINARY_RESOLUTION ? 2 : 10;
    uint64_t ticks = 1;
    for (int i = 0; i < (resolution & ~BINARY_RESOLUTION); i++) {
        if (__builtin_mul_overflow(ticks, base, &ticks))
            return 0;
    }
    return ticks;
}

static uint64_t read_u64(struct reader value, bool big_endian)
{
    const uint64_t first = format_u32(&value, big_endian);
    const uint64_t second = format_u32(&value, big_endian);
    return big_endian ? first << 32 | second : second << 32 | first;
}

static void read_interface_options(struct reader options, bool big_endian,
                                   struct interface *interface)
{
    struct reader value;
    for (uint16_t code; (code = pcapng_next_option(&options, big_endian, &value)) != OPTION_END;) {
        if (code == OPTION_TIME_RESOLUTION && value.size == 1)
            interface->ticks_per_second = ticks_per_second(reader_u8(&value));
        if (code == OPTION_TIME_OFFSET && value.size == 8)
            interface->offset_seconds = (int64_t)read_u64(value, big_endian);
    }
}

static bool read_interface(struct pcapng_reader *reader, struct reader *body, struct error *error)
{
    struct interface interface = {.ticks_per_second = ticks_per_second(DEFAULT_RESOLUTION)};
    interface.link_type = format_u16(body, reader->big_endian);
    reader_skip(body, 2);
    interface.snap_length = format_u32(body, reader->big_endian);
    read_interface_options(*body, reader->big_endian, &interface);
    if (body->failed)
        return error_set(error, "an interface block is too short");
    if (interface.ticks_per_second == 0)
        return error_set(error, "an interface has an impossible time resolution");
    if (interface.offset_seconds == 0 && (uint64_t)SECOND % interface.ticks_per_second == 0)
        interface.tick = SECOND / (int64_t)interface.ticks_per_second;
    if (reader->interface_count == MAX_PCAPNG_INTERFACES)
        return error_set(error, "a section has more than %d interfaces", MAX_PCAPNG_INTERFACES);
    reader->interfaces = memory_grow(reader->interfaces, &reader->interface_capacity,
                                     reader->interface_count + 1, sizeof interface);
    reader->interfaces[reader->interface_count++] = interface;
    return true;
}

static timestamp time_of(const struct interface *interface, uint64_t ticks)
{
    timestamp time = 0;
    if (interface->tick > 0 && !__builtin_mul_overflow(ticks, interface->tick, &time))
        return MIN_OF(time, TIMESTAMP_MAX);
    uint64_t unit = interface->ticks_per_second;
    uint64_t fraction = ticks % unit;
    int64_t seconds = 0;
    if (__builtin_add_overflow(ticks / unit, interface->offset_seconds, &seconds))
        return TIMESTAMP_MAX;
    while (unit >> MAX_FRACTION_BITS != 0) {
        const uint64_t base = unit % 10 == 0 ? 10 : 2;
        unit /= base;
        fraction /= base;
    }
    return timestamp_make(seconds, (int64_t)(fraction * (uint64_t)SECOND / unit));
}

/* 0 if the option is not there, or if it has a value that stands for "not known". */
static uint64_t counter_option(struct reader options, bool big_endian, enum pcapng_option wanted)
{
    struct reader value;
    for (uint16_t code; (code = pcapng_next_option(&options, big_endian, &value)) != OPTION_END;) {
        if (code == wanted && value.size == 8 && read_u64(value, big_endian) <= MAX_DROPS)
            return read_u64(value, big_endian);
    }
    return 0;
}

/* `total` is the interface's drops so far, and `more` those since its last packet. */
static void note_drops(struct pcapng_reader *reader, struct interface *interface, uint64_t total,
                       uint64_t more)
{
    reader->drops -= MAX_OF(interface->drops_by_statistics, interface->drops_by_packets);
    interface->drops_by_statistics = MAX_OF(interface->drops_by_statistics, total);
    interface->drops_by_packets += more;
    reader->drops += MAX_OF(interface->drops_by_statistics, interface->drops_by_packets);
}

static void read_statistics(struct pcapng_reader *reader, struct reader body)
{
    const uint32_t index = format_u32(&body, reader->big_endian);
    reader_skip(&body, 8);
    const uint64_t total = counter_option(body, reader->big_endian, OPTION_INTERFACE_DROPS) +
                           counter_option(body, reader->big_endian, OPTION_SYSTEM_DROPS);
    if (index < reader->interface_count)
        note_drops(reader, &reader->interfaces[index], total, 0);
}

static uint64_t count_drops(const void *state)
{
    return MIN_OF(((const struct pcapng_reader *)state)->drops, MAX_DROPS);
}

static bool read_packet(struct pcapng_reader *reader, uint32_t type, struct reader *body,
                        struct packet *packet, struct error *error)
{
    const bool big_endian = reader->big_endian;
    uint32_t index = 0;
    if (type == BLOCK_ENHANCED_PACKET) {
        index = format_u32(body, big_endian);
    } else if (type == BLOCK_OBSOLETE_PACKET) {
        index = format_u16(body, big_endian);
        reader_skip(body, 2);
    }
    if (index >= reader->interface_count)
        return error_set(error, "a packet is from interface %" PRIu32 ", which is not described",
                         index);
    struct interface *interface = &reader->interfaces[index];
    if (type == BLOCK_SIMPLE_PACKET) {
        /* It has no time; that of the packet before is the best guess. */
        packet->wire_size = format_u32(body, big_endian);
        const uint32_t snap_length = interface->snap_length;
        packet->size = snap_length > 0 ? MIN_OF(packet->wire_size, snap_length) : packet->wire_size;
    } else {
        const uint64_t high = format_u32(body, big_endian);
        reader->last_time = time_of(interface, high << 32 | format_u32(body, big_endian));
        packet->size = format_u32(body, big_endian);
        const uint32_t wire_size = format_u32(body, big_endian);
        packet->wire_size = MAX_OF(wire_size, packet->size);
    }
    packet->time = reader->last_time;
    packet->link_type = interface->link_type;
    packet->data = reader_bytes(body, packet->size);
    if (body->failed)
        return error_set(error, "a packet is longer than its block");
    /* The body is padded too, so what is left over a multiple of four is the data's padding. */
    const size_t options_size = reader_left(body) / PCAPNG_ALIGNMENT * PCAPNG_ALIGNMENT;
    packet->options_size = type == BLOCK_SIMPLE_PACKET ? 0 : (uint32_t)options_size;
    packet->options_big_endian = big_endian;
    if (packet->options_size > 0) {
        reader_skip(body, reader_left(body) - options_size);
        note_drops(reader, interface, 0, counter_option(*body, big_endian, OPTION_PACKET_DROPS));
    }
    packet->frame++;
    return true;
}

static void keep_secrets(void *state, struct secrets *secrets)
{
    ((struct pcapng_reader *)state)->secrets = secrets;
}

static void read_secrets(const struct pcapng_reader *reader, struct reader body)
{
    const uint32_t type = format_u32(&body, reader->big_endian);
    const uint32_t size = format_u32(&body, reader->big_endian);
    if (type == PCAPNG_TLS_KEY_LOG && reader->secrets != NULL)
        secrets_add_text(reader->secrets, reader_slice(&body, MIN_OF(size, reader_left(&body))));
}

static enum read_status next_packet(void *state, struct packet *packet, struct error *error)
{
    struct pcapng_reader *reader = state;
    for (;;) {
        uint32_t type = 0;
        struct reader body;
        const enum read_status status = read_block(reader, &type, &body, error);
        if (status != READ_OK)
            return status;
        if (type == BLOCK_ENHANCED_PACKET || type == BLOCK_SIMPLE_PACKET ||
            type == BLOCK_OBSOLETE_PACKET)
            return read_packet(reader, type, &body, packet, error) ? READ_OK : READ_DAMAGED;
        if ((type == BLOCK_SECTION && !read_section(reader, &body, error)) ||
            (type == BLOCK_INTERFACE && !read_interface(reader, &body, error)))
            return READ_DAMAGED;
        if (type == BLOCK_STATISTICS)
            read_statistics(reader, body);
        if (type == BLOCK_SECRETS)
            read_secrets(reader, body);
        for (size_t i = 0; i < COUNT_OF(numbered_blocks); i++)
            packet->frame += type == numbered_blocks[i];
    }
}

static bool begins_before(const struct pcapng_reader *reader, struct reader body, timestamp limit)
{
    const uint32_t index = format_u32(&body, reader->big_endian);
    const uint64_t high = format_u32(&body, reader->big_endian);
    const uint64_t ticks = high << 32 | format_u32(&body, reader->big_endian);
    return index < reader->interface_count && time_of(&reader->interfaces[index], ticks) < limit;
}

FLATTEN static size_t next_run(void *state, struct run_bounds bounds, struct packet *packets)
{
    struct pcapng_reader *reader = state;
    struct error left_for_next;
    size_t count = 0;
    for (; count < bounds.count; count++) {
        struct reader bytes = input_at_hand(reader->input);
        struct reader header = bytes;
        struct reader body;
        const uint32_t type = format_u32(&header, reader->big_endian);
        const uint32_t size = format_u32(&header, reader->big_endian);
        packets[count].frame = bounds.after + count;
        if (type != BLOCK_ENHANCED_PACKET || size < BLOCK_OVERHEAD ||
            size > MAX_PCAPNG_BLOCK_SIZE || !take_body(&bytes, size, reader->big_endian, &body) ||
            (bounds.before <= TIMESTAMP_MAX && !begins_before(reader, body, bounds.before)) ||
            !read_packet(reader, type, &body, &packets[count], &left_for_next))
            break;
        input_skip(reader->input, size);
    }
    return count;
}

const struct format format_pcapng = {.recognise = recognise,
                                     .open = open_reader,
                                     .next = next_packet,
                                     .next_run = next_run,
                                     .keep_secrets = keep_secrets,
                                     .drops = count_drops,
                                     .close = close_reader};
