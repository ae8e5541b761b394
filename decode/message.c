#include "decode/message.h"

#include "base/reader.h"
#include "decode/edns.h"
#include "decode/mnemonic.h"
#include "decode/rdata.h"
#include "decode/wire_name.h"

enum {
    QUESTION_FIXED_SIZE = 4,
    RECORD_FIXED_SIZE = 10, /* type, class, TTL and RDLENGTH */
    RECORD_SIZE_MIN = 1 + RECORD_FIXED_SIZE,
    POINTER_TO_FIRST_NAME = POINTER_MARK << 8 | MESSAGE_HEADER_SIZE,
};

struct parser {
    struct message *message;
    struct arena *arena;
    struct record *records;
    const uint8_t *first_name; /* if it lies whole after the header, where most pointers lead */
    /* Where we are, for faults. */
    int section; /* enum section, or -1 among the questions */
    uint32_t index;
    uint32_t count;
};

/* Keeps the first fault, and returns false. */
PRINTF_LIKE(3, 4)
RARE static bool fault(struct parser *parser, size_t offset, const char *format, ...)
{
    struct message *message = parser->message;
    if (message->fault != NULL)
        return false;
    va_list args;
    va_start(args, format);
    const char *what = arena_vprintf(parser->arena, format, args);
    va_end(args);
    const bool question = parser->section < 0;
    message->fault_offset = offset;
    message->fault = arena_printf(
        parser->arena, "%s%s %u of %u: %s",
        question ? "question" : message_section_name(message, (enum section)parser->section),
        question ? "" : " record", parser->index + 1, parser->count, what);
    return false;
}

RARE static void fault_name(struct parser *parser, struct wire_name name, bool ended,
                            const char *field)
{
    if (ended)
        fault(parser, name.fault_offset, "the header counts it, but the message ends before it");
    else
        fault(parser, name.fault_offset, "the %s %s", field,
              name.fault != NULL ? name.fault : "runs past the end of the message");
}

static const uint8_t *read_name(struct parser *parser, struct reader *reader, const char *field)
{
    struct reader after = *reader;
    if (reader_u16(&after) == POINTER_TO_FIRST_NAME && parser->first_name != NULL) {
        *reader = after;
        return parser->first_name;
    }
    struct wire_name name;
    const bool ended = reader_left(reader) == 0;
    if (!wire_name_read(reader, &name)) {
        fault_name(parser, name, ended, field);
        return NULL;
    }
    if (name.whole != NULL)
        return name.whole;
    uint8_t *expanded = arena_alloc(parser->arena, name.size);
    wire_name_expand(name.start, reader->data, expanded);
    return expanded;
}

/* For a message that ends among the fixed fields that follow a name. */
RARE static bool fault_fixed_field(struct parser *parser, size_t offset, size_t size)
{
    static const struct {
        const char *name;
        size_t offset;
    } by_word[] = {{"type", 0}, {"class", 2}, {"TTL", 4}, {"TTL", 4}, {"RDLENGTH", 8}};
    const size_t word = (size - offset) / 2;
    return fault(parser, offset + by_word[word].offset, "the %s runs past the end of the message",
                 by_word[word].name);
}

static bool read_question(struct parser *parser, struct reader *reader)
{
    const uint8_t *name = read_name(parser, reader, "name");
    if (name == NULL)
        return false;
    struct reader fixed = reader_slice(reader, QUESTION_FIXED_SIZE);
    if (parser->index == 0) {
        parser->message->qname = name;
        parser->message->qtype = reader_u16(&fixed);
        parser->message->qclass = reader_u16(&fixed);
        parser->first_name = name == reader->data + MESSAGE_HEADER_SIZE ? name : NULL;
    }
    return !fixed.failed || fault_fixed_field(parser, reader->offset, reader->size);
}

/* RDATA that does not fit its type spoils only its own record, unless it holds a name that no
 * reader could follow, or the message ends in the middle of one of its fields. */
RARE static void judge_misfit(struct parser *parser, const struct record *record,
                              struct rdata_walk walk, bool ends_message)
{
    if (!walk.rdata.failed || record->rdata_size == 0)
        return;
    const char *type = type_string(parser->arena, record->type);
    if (walk.name.fault != NULL)
        fault(parser, walk.name.fault_offset, "the %s %s %s", type, walk.next->name,
              walk.name.fault);
    else if (ends_message)
        fault(parser, (size_t)(record->rdata - walk.wire) + walk.start,
              "the %s %s runs past the end of the message", type, walk.next->name);
}

NOT_INLINED static void expand_rdata(struct parser *parser, struct record *record,
                                     const struct type_outline *outline, size_t size)
{
    struct rdata_walk walk = rdata_walk_variable(outline, record);
    walk.wire = parser->message->wire;
    uint8_t *out = arena_alloc(parser->arena, size);
    record->rdata = out;
    record->rdata_size = (uint16_t)size;
    size_t copied = 0;
    while (rdata_walk_next(&walk)) {
        if (walk.field->codec != &codec_name)
            continue;
        memcpy(out, walk.rdata.data + copied, walk.start - copied);
        out += walk.start - copied;
        wire_name_expand(walk.name.start, walk.wire, out);
        out += walk.name.size;
        copied = walk.rdata.offset;
    }
    memcpy(out, walk.rdata.data + copied, walk.rdata.size - copied);
}

static void read_rdata(struct parser *parser, struct record *record, bool ends_message)
{
    const struct type_outline *outline = type_table_outline(record->type, record->rclass);
    if (outline->fields == NULL || rdata_is_left_out(record) ||
        (outline->variable->codec == NULL && record->rdata_size == outline->fixed_size))
        return;
    struct rdata_walk walk = rdata_walk_variable(outline, record);
    walk.wire = parser->message->wire;
    size_t size = record->rdata_size;
    bool compressed = false;
    while (rdata_walk_next(&walk)) {
        if (walk.field->codec == &codec_name && walk.name.compressed) {
            size = size + walk.name.size - (walk.rdata.offset - walk.start);
            compressed = true;
        }
    }
    record->defects = size > UINT16_MAX ? DEFECT_RDATA : walk.defects;
    if ((record->defects & DEFECT_RDATA) != 0)
        judge_misfit(parser, record, walk, ends_message);
    else if (compressed)
        expand_rdata(parser, record, outline, size);
}

/* RFC 6891 §6.1.2 gives the class and the TTL of an OPT record other meanings. */
static struct edns edns_of(uint16_t rclass, uint32_t ttl, const uint8_t *rdata, uint16_t size)
{
    return (struct edns){.present = true,
                         .dnssec_ok = (ttl & EDNS_FLAG_DO) != 0,
                         .version = (uint8_t)(ttl >> 16),
                         .flags = (uint16_t)ttl,
                         .udp_size = rclass,
                         .options_size = rdata != NULL ? size : 0,
                         .options = rdata};
}

/* RFC 6891 §6.1.1. An OPT record that is out of place stays among the records. */
static bool read_edns(struct parser *parser, const struct record *opt)
{
    struct message *message = parser->message;
    if (opt->section != SECTION_ADDITIONAL)
        return fault(parser, opt->offset, "OPT belongs in the additional section");
    if (message->edns.present)
        return fault(parser, opt->offset, "it is a second OPT record");
    if (*opt->owner != 0)
        fault(parser, opt->offset, "the owner name of OPT is not the root");
    message->edns = edns_of(opt->rclass, opt->ttl, opt->rdata, opt->rdata_size);
    message->rcode |= (uint16_t)(opt->ttl >> 24 << 4);
    size_t end = 0;
    for (struct edns_option option;
         end < opt->rdata_size && edns_next(&message->edns, &end, &option);)
        continue;
    if (end < opt->rdata_size)
        fault(parser, (size_t)(opt->rdata - message->wire) + end,
              "an EDNS option runs past the end of the OPT record");
    return true;
}

static bool read_record(struct parser *parser, struct reader *reader)
{
    const uint16_t offset = (uint16_t)reader->offset;
    const uint8_t *owner = read_name(parser, reader, "owner name");
    if (owner == NULL)
        return false;
    struct reader fixed = reader_slice(reader, RECORD_FIXED_SIZE);
    if (fixed.failed)
        return fault_fixed_field(parser, reader->offset, reader->size);
    struct record *record = &parser->records[parser->message->record_count];
    *record =
        (struct record){.owner = owner, .offset = offset, .section = (uint8_t)parser->section};
    record->type = reader_u16(&fixed);
    record->rclass = reader_u16(&fixed);
    record->ttl = reader_u32(&fixed);
    record->rdata_size = reader_u16(&fixed);
    record->rdata = reader_bytes(reader, record->rdata_size);
    if (record->rdata == NULL)
        return fault(parser, reader->offset - 2, "RDLENGTH is %u, but only %zu octets are left",
                     record->rdata_size, reader->size - reader->offset);
    if (record->type == TYPE_OPT && read_edns(parser, record))
        return true;
    read_rdata(parser, record, reader_left(reader) == 0);
    parser->message->record_count++;
    return true;
}

static bool read_sections(struct parser *parser, struct reader *reader, const uint16_t *counts)
{
    parser->section = -1;
    parser->count = counts[0];
    for (parser->index = 0; parser->index < parser->count; parser->index++) {
        if (!read_question(parser, reader))
            return false;
    }
    for (parser->section = 0; parser->section < SECTION_COUNT; parser->section++) {
        parser->count = counts[parser->section + 1];
        for (parser->index = 0; parser->index < parser->count; parser->index++) {
            if (!read_record(parser, reader))
                return false;
        }
    }
    return true;
}

FLATTEN bool message_parse(struct message *message, const uint8_t *wire, size_t size,
                           struct arena *arena)
{
    static const struct message blank;
    struct reader reader = reader_over(wire, MIN_OF(size, MESSAGE_SIZE_MAX));
    *message = blank;
    message->wire = wire;
    message->size = size;
    message->id = reader_u16(&reader);
    message->flags = reader_u16(&reader);
    message->opcode = message->flags >> 11 & 15;
    message->rcode = message->flags & 15;
    uint16_t counts[1 + SECTION_COUNT];
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        counts[i] = reader_u16(&reader);
    if (reader.failed) {
        message->fault = "the message ends inside its 12-octet header";
        message->fault_offset = reader.offset;
        message->records = arena_alloc(arena, 0);
        return false;
    }
    message->question_count = counts[0];
    /* The counts are the sender's word: allow for no more records than could fit. */
    const size_t counted = (size_t)counts[1] + counts[2] + counts[3];
    const size_t room = MIN_OF(counted, reader_left(&reader) / RECORD_SIZE_MIN);
    struct parser parser = {.message = message, .arena = arena};
    message->records = parser.records = arena_alloc(arena, room * sizeof *parser.records);
    if (read_sections(&parser, &reader, counts))
        message->trailing_size = size - reader.offset;
    return message->fault == NULL;
}

const char *message_section_name(const struct message *message, enum section section)
{
    static const char *const names[][SECTION_COUNT] = {{"answer", "authority", "additional"},
                                                       {"prerequisite", "update", "additional"}};
    return names[message->opcode == OPCODE_UPDATE][section];
}

/* Returns whether the name is whole, without a pointer. */
static bool skip_name(struct reader *reader)
{
    const size_t start = reader->offset;
    uint8_t length = reader_u8(reader);
    while (length != 0 && length <= LABEL_SIZE_MAX && reader_skip(reader, length))
        length = reader_u8(reader);
    if (length >= POINTER_MARK)
        reader_skip(reader, POINTER_SIZE - 1);
    else if (length != 0)
        reader->failed = true;
    return length == 0 && !reader->failed && reader->offset - start <= NAME_SIZE_MAX;
}

static void peek_records(struct message_peek *peek, struct reader reader,
                         uint32_t before_additional, uint32_t count)
{
    uint64_t types = 0;
    for (uint32_t i = 0; i < count && !reader.failed; i++) {
        skip_name(&reader);
        struct reader fixed = reader_slice(&reader, RECORD_FIXED_SIZE);
        if (fixed.failed)
            break;
        const uint16_t type = reader_u16(&fixed);
        const uint16_t rclass = reader_u16(&fixed);
        const uint32_t ttl = reader_u32(&fixed);
        const uint16_t size = reader_u16(&fixed);
        const uint8_t *rdata = reader_bytes(&reader, size);
        types |= (uint64_t)(type < 64) << type % 64;
        if (type == TYPE_OPT && i >= before_additional && !peek->edns.present)
            peek->edns = edns_of(rclass, ttl, rdata, size);
    }
    peek->types = types;
}

FLATTEN bool message_peek(struct message_peek *peek, const uint8_t *wire, size_t size)
{
    struct reader reader = reader_over(wire, size);
    struct reader header = reader_slice(&reader, MESSAGE_HEADER_SIZE);
    if (header.failed) {
        header = reader_over(wire, size);
        *peek = (struct message_peek){.id = reader_u16(&header)};
        peek->flags = reader_u16(&header);
        return false;
    }
    *peek = (struct message_peek){.id = reader_u16(&header)};
    peek->flags = reader_u16(&header);
    const uint16_t questions = reader_u16(&header);
    peek->answer_count = reader_u16(&header);
    const uint32_t before_additional = (uint32_t)peek->answer_count + reader_u16(&header);
    const uint32_t records = before_additional + reader_u16(&header);
    if (questions > 0) {
        peek->qname = skip_name(&reader) ? wire + MESSAGE_HEADER_SIZE : NULL;
        struct reader fixed = reader_slice(&reader, QUESTION_FIXED_SIZE);
        peek->qtype = reader_u16(&fixed);
    }
    for (uint32_t i = 1; i < questions && !reader.failed; i++) {
        skip_name(&reader);
        reader_skip(&reader, QUESTION_FIXED_SIZE);
    }
    peek_records(peek, reader, before_additional, records);
    return true;
}
