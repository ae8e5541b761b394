#include "decode/annotate.h"

#include "base/encoding.h"
#include "decode/dnssec.h"
#include "decode/edns.h"
#include "decode/key_layout.h"
#include "decode/message.h"
#include "decode/mnemonic.h"
#include "decode/presentation.h"
#include "decode/print.h"
#include "decode/rdata.h"

struct term {
    const char *label;
    const char *meaning;
    const char *rfc;
};

struct annotator {
    struct reader reader;
    struct message message;
    size_t next_record; /* in the message */
    timestamp near;
    struct arena *arena;
    struct annotation *items;
    size_t count;
    uint8_t depth;
    struct text value; /* of the next annotation */
};

/* Takes the value that has been built up, and returns the annotation's index. */
static size_t add(struct annotator *to, struct term term, size_t start, size_t end)
{
    to->items = arena_extend(to->arena, to->items, to->count, sizeof *to->items);
    to->items[to->count] = (struct annotation){.label = term.label,
                                               .value = arena_take_text(to->arena, &to->value),
                                               .meaning = term.meaning,
                                               .rfc = term.rfc,
                                               .offset = (uint32_t)start,
                                               .size = (uint32_t)(end - start),
                                               .pointer_target = -1,
                                               .depth = to->depth};
    return to->count++;
}

/* Begins a field that has children, at the reader's place. */
static size_t open_group(struct annotator *to, struct term term)
{
    const size_t group = add(to, term, to->reader.offset, to->reader.offset);
    to->depth++;
    return group;
}

/* Ends it at the reader's place, and drops it if nothing of it could be read. */
static void close_group(struct annotator *to, size_t group)
{
    to->items[group].size = (uint32_t)to->reader.offset - to->items[group].offset;
    if (to->items[group].size == 0)
        to->count = group;
    to->depth--;
}

static void add_hex(struct annotator *to, struct term term, size_t start, size_t end)
{
    if (start < end) {
        hex_encode(&to->value, to->reader.data + start, end - start);
        add(to, term, start, end);
    }
}

static void print_number(struct text *out, uint16_t number)
{
    text_number(out, number);
}

/* Reads and adds a 16-bit field. */
static uint16_t add_word(struct annotator *to, struct term term,
                         void (*print)(struct text *, uint16_t))
{
    const uint16_t word = reader_u16(&to->reader);
    if (!to->reader.failed) {
        print(&to->value, word);
        add(to, term, to->reader.offset - 2, to->reader.offset);
    }
    return word;
}

/* Names */

static void print_wire_name(struct annotator *to, const struct wire_name *name)
{
    uint8_t expanded[NAME_SIZE_MAX];
    wire_name_expand(name->start, to->reader.data, expanded);
    name_print(&to->value, expanded);
}

static void add_name(struct annotator *to, struct term term, const struct wire_name *name,
                     size_t end)
{
    static const struct term pointer = {
        "pointer", "Compression: the rest of the name is at this offset.", "RFC 1035 §4.1.4"};
    print_wire_name(to, name);
    const size_t index = add(to, term, (size_t)(name->start - to->reader.data), end);
    if (!name->compressed)
        return;
    const size_t target = wire_name_target(to->reader.data + end - POINTER_SIZE);
    text_printf(&to->value, "to offset %zu", target);
    to->depth++;
    const size_t child = add(to, pointer, end - POINTER_SIZE, end);
    to->depth--;
    to->items[index].pointer_target = to->items[child].pointer_target = (int32_t)target;
}

static void read_name(struct annotator *to, struct term term)
{
    struct wire_name name;
    if (wire_name_read(&to->reader, &name))
        add_name(to, term, &name, to->reader.offset);
}

/* The header */

static void print_flags(struct text *out, uint16_t flags)
{
    static const struct mnemonic names[] = {{FLAG_QR, "qr"}, {FLAG_AA, "aa"}, {FLAG_TC, "tc"},
                                            {FLAG_RD, "rd"}, {FLAG_RA, "ra"}, {FLAG_Z, "z"},
                                            {FLAG_AD, "ad"}, {FLAG_CD, "cd"}, {0}};
    mnemonic_print_flags(out, names, flags);
}

static void print_opcode(struct text *out, uint16_t opcode)
{
    opcode_print(out, (uint8_t)opcode);
}

static void add_flags(struct annotator *to)
{
    // clang-format off
    static const struct {
        uint16_t mask;
        void (*print)(struct text *out, uint16_t value);
        struct term term;
    } parts[] = {
        {FLAG_QR, print_number, {"QR", "0 in a query, 1 in a response.", "RFC 1035 §4.1.1"}},
        {0x7800, print_opcode, {"opcode", "The kind of request.", "RFC 1035 §4.1.1"}},
        {FLAG_AA, print_number, {"AA", "The answer is from the zone's own server.", "RFC 1035 §4.1.1"}},
        {FLAG_TC, print_number, {"TC", "Truncated: ask again over TCP.", "RFC 1035 §4.1.1"}},
        {FLAG_RD, print_number, {"RD", "The client asks for recursion.", "RFC 1035 §4.1.1"}},
        {FLAG_RA, print_number, {"RA", "The server offers recursion.", "RFC 1035 §4.1.1"}},
        {FLAG_Z, print_number, {"Z", "Reserved; must be 0.", "RFC 1035 §4.1.1"}},
        {FLAG_AD, print_number,
         {"AD", "The resolver says that it validated this; nothing signs the bit.", "RFC 4035 §3.2.3"}},
        {FLAG_CD, print_number,
         {"CD", "Checking disabled: send the data even if it is bogus.", "RFC 4035 §3.2.2"}},
        {0x000f, rcode_print, {"rcode", "How it went; EDNS may add higher bits.", "RFC 1035 §4.1.1"}},
    };
    // clang-format on
    const size_t start = to->reader.offset;
    const uint16_t flags =
        add_word(to, (struct term){"flags", "What kind of message this is.", "RFC 1035 §4.1.1"},
                 print_flags);
    to->depth++;
    for (size_t i = 0; i < COUNT_OF(parts) && !to->reader.failed; i++) {
        const size_t octet = start + (parts[i].mask <= UINT8_MAX);
        parts[i].print(&to->value,
                       (uint16_t)((flags & parts[i].mask) >> __builtin_ctz(parts[i].mask)));
        add(to, parts[i].term, octet, octet + 1);
    }
    to->depth--;
}

/* The questions are section 0 here, and enum section follows. */
static struct term section_term(const struct annotator *to, size_t section)
{
    static const struct term terms[][1 + SECTION_COUNT] = {
        {{"question", "What is asked.", "RFC 1035 §4.1.2"},
         {"answer", "The records that answer the question.", "RFC 1035 §4.1"},
         {"authority", "The zone's servers, a referral, or proof of a denial.", "RFC 1035 §4.1"},
         {"additional", "Addresses that may help, and EDNS.", "RFC 1035 §4.1"}},
        {{"zone", "The zone to be changed.", "RFC 2136 §2.3"},
         {"prerequisite", "What must hold before the change.", "RFC 2136 §2.4"},
         {"update", "Records to add, or with class ANY or NONE, to delete.", "RFC 2136 §2.5"},
         {"additional", "Glue, EDNS, and the signature of the request.", "RFC 2136 §2.6"}}};
    return terms[to->message.opcode == OPCODE_UPDATE][section];
}

static void add_header(struct annotator *to, uint16_t *counts)
{
    static const char rfc[] = "RFC 1035 §4.1.1";
    const size_t header = open_group(to, (struct term){"header", "Begins every message.", rfc});
    add_word(to, (struct term){"ID", "Chosen by the client and repeated in the response.", rfc},
             print_number);
    add_flags(to);
    for (size_t i = 0; i <= SECTION_COUNT; i++) {
        const char *label = arena_printf(to->arena, "%s count", section_term(to, i).label);
        counts[i] =
            add_word(to, (struct term){label, "The entries in that section.", rfc}, print_number);
    }
    close_group(to, header);
}

/* RDATA */

static struct term type_term(uint16_t type)
{
    const struct type_row *row = type_table_find(type);
    if (row == NULL)
        return (struct term){"data", "Data of a type that rrsight does not know.", "RFC 3597 §5"};
    return (struct term){"data", row->meaning, row->rfc};
}

static void add_field(struct annotator *to, const struct rdata_walk *walk, struct term whole)
{
    const struct field *field = walk->field;
    const size_t base = (size_t)(walk->rdata.data - to->reader.data);
    const struct term term = {field->name, field->meaning != NULL ? field->meaning : whole.meaning,
                              field->rfc != NULL ? field->rfc : whole.rfc};
    if (field->codec == &codec_name && walk->wire != NULL) {
        add_name(to, term, &walk->name, base + walk->rdata.offset);
    } else if (walk->rdata.offset > walk->start) {
        rdata_walk_describe(&to->value, walk, to->near);
        add(to, term, base + walk->start, base + walk->rdata.offset);
    }
}

static void add_misfit(struct annotator *to, const struct rdata_walk *walk, const char *rfc)
{
    const size_t base = (size_t)(walk->rdata.data - to->reader.data);
    const char *meaning =
        walk->next->name == NULL
            ? "These octets follow the last field."
            : arena_printf(to->arena, "These octets do not make a %s field.", walk->next->name);
    add_hex(to, (struct term){"misfit", meaning, rfc}, base + walk->start, base + walk->rdata.size);
}

static void add_key_fields(struct annotator *to, const struct record *record)
{
    struct dnskey key;
    if (!dnskey_read(record, &key) || key.key_size == 0 || key_layout_find(key.algorithm) == NULL)
        return;
    struct rdata_walk walk = rdata_walk_over(key_layout_find(key.algorithm), key.key, key.key_size);
    const struct term whole = {.rfc = walk.next->rfc};
    to->depth++;
    while (rdata_walk_next(&walk))
        add_field(to, &walk, whole);
    add_misfit(to, &walk, whole.rfc);
    to->depth--;
}

/* `record` has its RDATA as it is on the wire. */
static void add_rdata(struct annotator *to, const struct record *record)
{
    const struct term whole = type_term(record->type);
    struct rdata_walk walk = rdata_walk_record(record);
    if (walk.next == NULL) {
        add_hex(to, whole, to->reader.offset - record->rdata_size, to->reader.offset);
        return;
    }
    walk.wire = to->reader.data;
    while (rdata_walk_next(&walk)) {
        add_field(to, &walk, whole);
        if ((walk.field->traits & FIELD_KEY) != 0)
            add_key_fields(to, record);
    }
    add_misfit(to, &walk, whole.rfc);
}

/* EDNS */

static void print_edns_version(struct text *out, uint16_t word)
{
    text_printf(out, "rcode bits %u, version %u", word >> 8U, word & 0xffU);
}

static void print_edns_flags(struct text *out, uint16_t flags)
{
    static const struct mnemonic names[] = {{EDNS_FLAG_DO, "do"}, {0x4000, "co"}, {0}};
    mnemonic_print_flags(out, names, flags);
}

static void add_options(struct annotator *to, const struct record *opt)
{
    const struct edns edns = {.options = opt->rdata, .options_size = opt->rdata_size};
    const size_t base = (size_t)(opt->rdata - to->reader.data);
    size_t start = 0;
    struct edns_option option;
    for (size_t end = 0; edns_next(&edns, &end, &option); start = end) {
        const struct edns_meaning meaning = edns_meaning(option.code);
        edns_print_name(&to->value, option.code);
        const char *label = arena_take_text(to->arena, &to->value);
        edns_print_value(&to->value, &option);
        add(to, (struct term){label, meaning.sentence, meaning.rfc}, base + start, base + end);
    }
    add_hex(to, (struct term){"misfit", "These octets do not make an option.", "RFC 6891 §6.1.2"},
            base + start, base + opt->rdata_size);
}

static void add_edns_header(struct annotator *to)
{
    add_word(
        to,
        (struct term){"UDP size", "The largest datagram that the sender takes.", "RFC 6891 §6.2.3"},
        print_number);
    add_word(to,
             (struct term){"version", "The rcode's upper 8 bits, then the version of EDNS.",
                           "RFC 6891 §6.1.3"},
             print_edns_version);
    add_word(to, (struct term){"EDNS flags", "DO asks for signatures and proofs.", "RFC 3225 §3"},
             print_edns_flags);
}

/* Questions and records */

static const struct term class_term = {"class", "IN is the Internet.", "RFC 1035 §3.2.4"};

static uint16_t add_type(struct annotator *to)
{
    struct reader ahead = to->reader;
    struct term term = type_term(reader_u16(&ahead));
    term.label = "type";
    return add_word(to, term, type_print);
}

static void add_ttl(struct annotator *to)
{
    static const struct term term = {"TTL", "How long a cache may keep it.", "RFC 1035 §3.2.1"};
    const uint32_t ttl = reader_u32(&to->reader);
    if (to->reader.failed)
        return;
    text_number(&to->value, ttl);
    if (ttl > INT32_MAX) {
        text_put(&to->value, " (counts as 0: the top bit is set)");
    } else if (ttl >= 60) {
        text_put(&to->value, " (");
        timestamp_print_span(&to->value, ttl);
        text_char(&to->value, ')');
    }
    add(to, term, to->reader.offset - 4, to->reader.offset);
}

static void add_question(struct annotator *to)
{
    read_name(to, (struct term){"name", "The name that is asked about.", "RFC 1035 §4.1.2"});
    add_type(to);
    add_word(to, class_term, class_print);
}

static size_t open_record(struct annotator *to)
{
    struct reader ahead = to->reader;
    struct wire_name owner;
    wire_name_read(&ahead, &owner);
    const uint16_t type = reader_u16(&ahead);
    if (ahead.failed)
        return open_group(to, (struct term){"record", "A resource record.", "RFC 1035 §4.1.3"});
    const struct record *record = to->message.records + to->next_record;
    if (to->next_record < to->message.record_count && record->offset == to->reader.offset) {
        name_print(&to->value, record->owner);
        text_char(&to->value, ' ');
        record_print_rdata(&to->value, record, to->near);
        to->next_record++;
    }
    struct term term = type_term(type);
    term.label = type_string(to->arena, type);
    return open_group(to, term);
}

static void add_record(struct annotator *to)
{
    const size_t group = open_record(to);
    read_name(to, (struct term){"owner", "The name that the record is about.", "RFC 1035 §4.1.3"});
    struct record record = {.type = add_type(to)};
    if (record.type == TYPE_OPT) {
        add_edns_header(to);
    } else {
        record.rclass = add_word(to, class_term, class_print);
        add_ttl(to);
    }
    record.rdata_size = add_word(
        to, (struct term){"RDLENGTH", "The octets of data that follow.", "RFC 1035 §4.1.3"},
        print_number);
    record.rdata = reader_bytes(&to->reader, record.rdata_size);
    if (record.rdata != NULL)
        (record.type == TYPE_OPT ? add_options : add_rdata)(to, &record);
    close_group(to, group);
}

static void add_rest(struct annotator *to)
{
    static const struct term trailing = {
        "trailing bytes", "These follow the last record, and are ignored.", "RFC 1035 §4.1"};
    if (!to->reader.failed) {
        add_hex(to, trailing, to->reader.offset, to->reader.size);
        return;
    }
    text_put(&to->value, to->message.fault != NULL ? to->message.fault : "");
    add(to, (struct term){"malformed", "Nothing from here on can be read.", "RFC 1035 §4.1"},
        to->reader.offset, to->reader.size);
}

const struct annotation *message_annotate(const uint8_t *wire, size_t size, timestamp near,
                                          struct arena *arena, size_t *count)
{
    struct annotator to = {
        .reader = reader_over(wire, MIN_OF(size, MESSAGE_SIZE_MAX)), .near = near, .arena = arena};
    uint16_t counts[1 + SECTION_COUNT];
    message_parse(&to.message, wire, size, arena);
    add_header(&to, counts);
    for (size_t section = 0; section <= SECTION_COUNT && !to.reader.failed; section++) {
        const size_t group = open_group(&to, section_term(&to, section));
        for (size_t i = 0; i < counts[section] && !to.reader.failed; i++)
            (section == 0 ? add_question : add_record)(&to);
        close_group(&to, group);
    }
    add_rest(&to);
    text_free(&to.value);
    *count = to.count;
    return to.items;
}
