#include "capture/net/probe.h"

#include "base/util.h"

enum {
    RECORDS_PROBED = 4,
    MIN_QUESTION_SIZE = 5,
    MIN_RECORD_SIZE = 11,
    MAX_NAME_SIZE = 255,
    MAX_LABEL_SIZE = 63,
    POINTER_BITS = 0xc0,
    LAST_OPCODE = 5,
    MAX_QUERY_RECORDS = 3, /* an SOA or a TKEY, an OPT and a TSIG */
    RCODE_BITS = 0x000f,
    FLAG_Z = 0x0040,
    OPCODE_BITS = 0x7800,
    FLAG_RESPONSE = 0x8000,
    FLAGS_FREE_IN_TRANSFER = 0x05b0, /* AA, RD, RA, AD and CD */
    TYPE_OPT = 41,
};

struct header {
    uint16_t flags;
    uint16_t questions;
    uint16_t answers;
    size_t records;
};

static struct header read_header(struct reader *bytes)
{
    struct header header;
    reader_skip(bytes, 2);
    header.flags = reader_u16(bytes);
    header.questions = reader_u16(bytes);
    header.answers = reader_u16(bytes);
    header.records = (size_t)header.answers + reader_u16(bytes);
    header.records += reader_u16(bytes);
    return header;
}

static bool header_fits(const struct header *header, size_t size)
{
    const size_t least = PROBE_HEADER_SIZE + (size_t)header->questions * MIN_QUESTION_SIZE +
                         header->records * MIN_RECORD_SIZE;
    if (least > size || (header->flags & FLAG_Z) || (header->flags >> 11 & 0xf) > LAST_OPCODE)
        return false;
    /* The type, class, TTL and length of any record read as the header of a query, but for this. */
    if ((header->flags & (FLAG_RESPONSE | OPCODE_BITS)) == 0 &&
        ((header->flags & RCODE_BITS) != 0 || header->records > MAX_QUERY_RECORDS))
        return false;
    if (header->questions > 0)
        return header->questions == 1;
    /* The later messages of a zone transfer: answers, and at most an OPT and a TSIG. */
    return (header->flags & ~FLAGS_FREE_IN_TRANSFER) == FLAG_RESPONSE && header->answers > 0 &&
           header->records - header->answers <= 2;
}

/* Here and below, bytes that are lacking count as fitting. */
static bool name_fits(struct reader *bytes)
{
    const size_t start = bytes->offset;
    while (bytes->offset - start < MAX_NAME_SIZE) {
        const uint8_t length = reader_u8(bytes);
        if (length == 0)
            return true;
        if (length >= POINTER_BITS) {
            const size_t target = (size_t)(length - POINTER_BITS) << 8 | reader_u8(bytes);
            return bytes->failed || (target >= PROBE_HEADER_SIZE && target < start);
        }
        if (length > MAX_LABEL_SIZE)
            return false;
        reader_skip(bytes, length);
    }
    return false;
}

/* A name, a type and a class: all of a question, and the start of a record. */
static bool entry_fits(struct reader *bytes)
{
    if (!name_fits(bytes))
        return false;
    const uint16_t type = reader_u16(bytes);
    const uint16_t class = reader_u16(bytes);
    const bool known_class = class == 1 || class == 3 || class == 254 || class == 255;
    return bytes->failed || type == TYPE_OPT || (type != 0 && known_class);
}

static enum probe_result probe_body(struct reader *bytes, const struct header *header, size_t size)
{
    enum probe_result so_far = PROBE_HEADER;
    if (header->questions > 0 && !entry_fits(bytes))
        return PROBE_NO;
    for (size_t i = 0; i < MIN_OF(header->records, RECORDS_PROBED); i++) {
        if (!entry_fits(bytes))
            return PROBE_NO;
        reader_skip(bytes, 4);
        const uint16_t data_size = reader_u16(bytes);
        if (bytes->failed)
            break;
        const size_t end = bytes->offset + data_size;
        if (end > size || (i + 1 == header->records && end != size))
            return PROBE_NO;
        so_far = PROBE_YES;
        reader_skip(bytes, data_size);
    }
    if (bytes->failed)
        return bytes->size < size ? so_far : PROBE_NO;
    return header->records > 0 || bytes->offset == size ? PROBE_YES : PROBE_NO;
}

enum probe_result probe_message(struct reader bytes, size_t size)
{
    if (size < PROBE_HEADER_SIZE)
        return PROBE_NO;
    struct reader message = reader_slice(&bytes, MIN_OF(reader_left(&bytes), size));
    const struct header header = read_header(&message);
    if (message.failed)
        return PROBE_TOO_SHORT;
    return header_fits(&header, size) ? probe_body(&message, &header, size) : PROBE_NO;
}

enum probe_result probe_prefixed(struct reader bytes)
{
    const uint16_t size = reader_u16(&bytes);
    return bytes.failed ? PROBE_TOO_SHORT : probe_message(bytes, size);
}
