#include "decode/message.h"

#include "base/reader.h"
#include "decode/edns.h"
#include "decode/mnemonic.h"
#include "decode/rdata.h"
#include "decode/wire_name.h"

enum {
    COUNTS_OFFSET = 4,
    QUESTION_FIXED_SIZE = 4,
    RECORD_FIXED_SIZE = 10, /* type, class, TTL and RDLENGTH */
    RECORD_SIZE_MIN = 1 + RECORD_FIXED_SIZE,
    POINTER_TO_FIRST_NAME = POINTER_MARK << 8 | MESSAGE_HEADER_SIZE,
};

struct parser {
    struct message *message;
    struct arena *arena;
    size_t size;               /* that is read */
    const uint8_t *first_name; /* if it lies whole after the header, where most pointers lead */
    uint32_t index; /* of the question or record at hand, counting through all sections */
};

/* Of the questions, and then of the records of each section. */
static struct reader counts_of(const uint8_t *wire)
{
    return reader_over(wire + COUNTS_OFFSET, MESSAGE_HEADER_SIZE - COUNTS_OFFSET);
}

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
    struct reader counts = counts_of(message->wire);
    uint32_t index = parser->index;
    uint32_t count = reader_u16(&counts);
    int section = -1;
    for (; index >= count && !counts.failed; section++, count = reader_u16(&counts))
        index -= count;
    message->fault_offset = offset;
    message->fault = arena_printf(
        parser->arena, "%s%s %u of %u: %s",
        section < 0 ? "question" : message_section_name(message, (enum section)section),
        section < 0 ? "" : " record", index + 1, count, what);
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

/* By value, so that the caller's reader can stay in registers. */
struct taken_name {
    const uint8_t *name; /* NULL after a fault */
    size_t end;
};

NOT_INLINED static struct taken_name read_any_name(struct parser *parser, size_t offset,
                                                   const char *field)
{
    struct reader reader = reader_over(parser->message->wire, parser->size);
    reader.offset = offset;
    struct wire_name name;
    if (!wire_name_read(&reader, &name)) {
        fault_name(parser, name, offset == reader.size, field);
        return (struct taken_name){0};
    }
    if (name.whole != NULL)
        return (struct taken_name){name.whole, reader.offset};
    uint8_t *expanded = arena_alloc(parser->arena, name.size);
    wire_name_expand(name.start, reader.data, expanded);
    return (struct taken_name){expanded, reader.offset};
}

ALWAYS_INLINE const uint8_t *read_name(struct parser *parser, struct reader *reader,
                                       const char *field)
{
    const size_t start = reader->offset;
    struct reader after = *reader;
    if (reader_u16(&after) == POINTER_TO_FIRST_NAME && parser->first_name != NULL) {
        reader->offset = start + POINTER_SIZE;
        return parser->first_name;
    }
    if (wire_name_skip_whole(reader))
        return reader->data + start;
    const struct taken_name taken = read_any_name(parser, start, field);
    reader->offset = taken.end;
    return taken.name;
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

ALWAYS_INLINE bool read_question(struct parser *parser, struct reader *reader)
{
    struct message *message = parser->message;
    const uint8_t *name = read_name(parser, reader, "name");
    if (name == NULL)
        return false;
    const size_t end = reader->offset;
    if (parser->index == 0) {
        parser->first_name = name == reader->data + MESSAGE_HEADER_SIZE ? name : NULL;
        message->qname = name;
        message->qname_size =
            (uint8_t)(parser->first_name ? end - MESSAGE_HEADER_SIZE : name_size(name));
    }
    struct reader fixed = reader_slice(reader, QUESTION_FIXED_SIZE);
    if (fixed.failed)
        return fault_fixed_field(parser, end, reader->size);
    if (parser->index == 0) {
        message->qtype = reader_u16(&fixed);
        message->qclass = reader_u16(&fixed);
    }
    return true;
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

/* Whether the RDATA is sound as it lies, as can be seen without a walk for most types. */
ALWAYS_INLINE bool is_plainly_sound(const struct type_outline *outline, struct reader rdata)
{
    if (outline->fields == NULL)
        return true;
    if (!outline->is_regular || !reader_skip(&rdata, outline->fixed_size))
        return false;
    for (size_t i = 0; i < outline->name_count; i++) {
        if (!wire_name_skip_whole(&rdata))
            return false;
    }
    return outline->is_open_ended ? reader_left(&rdata) > outline->tail_size
                                  : reader_left(&rdata) == outline->tail_size;
}

NOT_INLINED FLATTEN static void walk_rdata(struct parser *parser, struct record *record,
                                           bool ends_message)
{
    if (rdata_is_left_out(record))
        return;
    const struct type_outline *outline = type_table_outline(record->type, record->rclass);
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

NOT_INLINED static void check_options(struct parser *parser)
{
    const struct edns *edns = &parser->message->edns;
    size_t end = 0;
    for (struct edns_option option; end < edns->options_size && edns_next(edns, &end, &option);)
        continue;
    if (end < edns->options_size)
        fault(parser, (size_t)(edns->options - parser->message->wire) + end,
              "an EDNS option runs past the end of the OPT record");
}

/* RFC 6891 §6.1.1. An OPT record that is out of place stays among the records. */
ALWAYS_INLINE bool read_edns(struct parser *parser, const struct record *opt)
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
    if (opt->rdata_size > 0)
        check_options(parser);
    return true;
}

static uint64_t type_bit(uint16_t type)
{
    return (uint64_t)(type < 64) << type % 64;
}

ALWAYS_INLINE bool read_record(struct parser *parser, struct reader *reader, enum section section)
{
    struct message *message = parser->message;
    struct record record = {.offset = (uint16_t)reader->offset, .section = (uint8_t)section};
    record.owner = read_name(parser, reader, "owner name");
    if (record.owner == NULL)
        return false;
    struct reader fixed = reader_slice(reader, RECORD_FIXED_SIZE);
    if (fixed.failed)
        return fault_fixed_field(parser, reader->offset, reader->size);
    record.type = reader_u16(&fixed);
    record.rclass = reader_u16(&fixed);
    record.ttl = reader_u32(&fixed);
    record.rdata_size = reader_u16(&fixed);
    const struct reader rdata = reader_slice(reader, record.rdata_size);
    if (rdata.failed)
        return fault(parser, reader->offset - 2, "RDLENGTH is %u, but only %zu octets are left",
                     record.rdata_size, reader->size - reader->offset);
    record.rdata = rdata.data;
    if (record.type == TYPE_OPT && read_edns(parser, &record))
        return true;
    struct record *kept = (struct record *)&message->records[message->record_count++];
    *kept = record;
    message->types |= type_bit(record.type);
    if (!is_plainly_sound(type_table_outline(record.type, record.rclass), rdata))
        walk_rdata(parser, kept, reader_left(reader) == 0);
    return true;
}

RARE static bool read_cut_header(struct message *message, struct arena *arena)
{
    struct reader reader = reader_over(message->wire, message->size);
    message->id = reader_u16(&reader);
    message->flags = reader_u16(&reader);
    message->opcode = message->flags >> 11 & 15;
    message->rcode = message->flags & 15;
    message->fault = "the message ends inside its 12-octet header";
    message->fault_offset = message->size / 2 * 2;
    message->records = arena_alloc(arena, 0);
    return false;
}

FLATTEN bool message_parse(struct message *message, const uint8_t *wire, size_t size,
                           struct arena *arena)
{
    CLEAR(message);
    message->wire = wire;
    message->size = size;
    if (size < MESSAGE_HEADER_SIZE || wire == NULL)
        return read_cut_header(message, arena);
    struct reader reader = reader_over(wire, MIN_OF(size, MESSAGE_SIZE_MAX));
    struct reader header = reader_slice(&reader, MESSAGE_HEADER_SIZE);
    message->id = reader_u16(&header);
    message->flags = reader_u16(&header);
    message->opcode = message->flags >> 11 & 15;
    message->rcode = message->flags & 15;
    const uint32_t answer = message->question_count = reader_u16(&header);
    const uint32_t authority = answer + reader_u16(&header);
    const uint32_t additional = authority + reader_u16(&header);
    const uint32_t end = additional + reader_u16(&header);
    /* The counts are the sender's word: allow for no more records than could fit. */
    const size_t room = MIN_OF(end - answer, reader_left(&reader) / RECORD_SIZE_MIN);
    message->records = arena_alloc(arena, room * sizeof *message->records);

    struct parser parser = {.message = message, .arena = arena, .size = reader.size};
    for (; parser.index < answer; parser.index++) {
        if (!read_question(&parser, &reader))
            return false;
    }
    for (; parser.index < end; parser.index++) {
        if (!read_record(&parser, &reader,
                         (parser.index >= authority) + (parser.index >= additional)))
            return false;
    }
    message->trailing_size = size - reader.offset;
    return message->fault == NULL;
}

const struct record *message_find(const struct message *message, enum section section,
                                  uint16_t type, const uint8_t *name)
{
    for (size_t i = 0; i < message->record_count; i++) {
        const struct record *record = &message->records[i];
        if (record->type == type && record->section == section &&
            (name == NULL || name_is_within(name, record->owner)))
            return record;
    }
    return NULL;
}

const char *message_section_name(const struct message *message, enum section section)
{
    static const char *const names[][SECTION_COUNT] = {{"answer", "authority", "additional"},
                                                       {"prerequisite", "update", "additional"}};
    return names[message->opcode == OPCODE_UPDATE][section];
}

/* Returns false if the name is cut short, or has what is neither a label nor a pointer. */
ALWAYS_INLINE bool skip_name(struct reader *reader)
{
    wire_name_skip_labels(reader);
    const uint8_t last = reader_u8(reader);
    return !reader->failed &&
           (last == 0 || (last >= POINTER_MARK && reader_skip(reader, POINTER_SIZE - 1)));
}

ALWAYS_INLINE void peek_records(struct message_peek *peek, struct reader reader,
                                uint32_t before_additional, uint32_t count)
{
    for (uint32_t i = 0; i < count && skip_name(&reader); i++) {
        struct reader fixed = reader_slice(&reader, RECORD_FIXED_SIZE);
        if (fixed.failed)
            return;
        const uint16_t type = reader_u16(&fixed);
        const uint16_t rclass = reader_u16(&fixed);
        const uint32_t ttl = reader_u32(&fixed);
        const uint16_t size = reader_u16(&fixed);
        const uint8_t *rdata = reader_bytes(&reader, size);
        if (type == TYPE_OPT && i >= before_additional && !peek->edns.present)
            peek->edns = edns_of(rclass, ttl, rdata, size);
        else
            peek->types |= type_bit(type);
        if (reader.failed)
            return;
    }
}

RARE static bool peek_cut_header(struct message_peek *peek, const uint8_t *wire, size_t size)
{
    struct reader header = reader_over(wire, size);
    peek->id = reader_u16(&header);
    peek->flags = reader_u16(&header);
    return false;
}

FLATTEN bool message_peek(struct message_peek *restrict peek, const uint8_t *wire, size_t size)
{
    CLEAR(peek);
    if (size < MESSAGE_HEADER_SIZE || wire == NULL)
        return peek_cut_header(peek, wire, size);
    struct reader reader = reader_over(wire, size);
    struct reader header = reader_slice(&reader, MESSAGE_HEADER_SIZE);
    peek->id = reader_u16(&header);
    peek->flags = reader_u16(&header);
    const uint16_t questions = reader_u16(&header);
    const uint32_t answers = reader_u16(&header);
    const uint32_t before_additional = answers + reader_u16(&header);
    const uint32_t records = before_additional + reader_u16(&header);
    peek->has_answers = answers > 0;
    for (uint32_t i = 0; i < questions; i++) {
        if (i == 0 && wire_name_skip_whole(&reader)) {
            peek->qname = wire + MESSAGE_HEADER_SIZE;
            peek->qname_size = (uint8_t)(reader.offset - MESSAGE_HEADER_SIZE);
        } else if (!skip_name(&reader)) {
            return true;
        }
        struct reader fixed = reader_slice(&reader, QUESTION_FIXED_SIZE);
        if (fixed.failed)
            return true;
        peek->qtype = i == 0 ? reader_u16(&fixed) : peek->qtype;
    }
    peek_records(peek, reader, before_additional, records);
    return true;
}

NOT_INLINED static void peek_anew(struct message_peek *peek, const struct message *message)
{
    message_peek(peek, message->wire, message->size);
}

void message_peek_parsed(struct message_peek *peek, const struct message *message)
{
    /* A glance goes on past some faults, and follows no pointer. */
    if (message->fault != NULL || message->qname != message->wire + MESSAGE_HEADER_SIZE) {
        peek_anew(peek, message);
        return;
    }
    peek->id = message->id;
    peek->flags = message->flags;
    peek->qtype = message->qtype;
    peek->has_answers = message->record_count > 0 && message->records[0].section == SECTION_ANSWER;
    peek->qname_size = message->qname_size;
    peek->qname = message->qname;
    peek->edns = message->edns;
    peek->types = message->types;
}
