#include "tests/decode/invariants.h"

#include <stdio.h>
#include <stdlib.h>

#include "decode/annotate.h"
#include "decode/message.h"
#include "decode/name.h"
#include "decode/print.h"
#include "tests/support/records.h"

#define NEAR (TEST_NOW * SECOND)

static void require(bool holds, const char *rule, const char *subject)
{
    if (!holds) {
        fprintf(stderr, "%s: %s\n", rule, subject);
        abort();
    }
}

static void require_printable(const char *string)
{
    for (const char *c = string; *c != '\0'; c++)
        require(*c >= ' ' && *c <= '~', "not printable", string);
}

static void require_reads_back(struct text *text, const struct record *record)
{
    struct arena arena = {0};
    struct record_list list = {0};
    struct error error = {""};
    const char *string = text_string(text);
    const bool read =
        zone_text_read((const uint8_t *)string, text->size, "text", &arena, &list, &error);
    require(read && list.count == 1, error.message, string);
    const struct record *back = list.items;
    require(back->type == record->type && back->rclass == record->rclass &&
                back->ttl == record->ttl,
            "another header", string);
    /* Text keeps the types of a bit map, but not its faults. */
    require((record->defects & (DEFECT_BITMAP_ORDER | DEFECT_BITMAP_PADDING)) != 0 ||
                (back->rdata_size == record->rdata_size &&
                 memcmp(back->rdata, record->rdata, back->rdata_size) == 0),
            "other RDATA", string);
    arena_free(&arena);
    text_clear(text);
}

static void require_name_reads_back(struct text *text, const uint8_t *name)
{
    uint8_t back[NAME_SIZE_MAX];
    struct error error;
    name_print(text, name);
    require_printable(text_string(text));
    require(name_parse(text->data, NULL, back, &error) && name_size(back) == name_size(name) &&
                memcmp(back, name, name_size(name)) == 0,
            "another name", text->data);
    text_clear(text);
}

void invariants_of_record(const struct record *record)
{
    struct text text = {0};
    require_name_reads_back(&text, record->owner);
    /* A line that begins with # is a comment. */
    struct record at_root = *record;
    at_root.owner = name_root;
    record_print(&text, &at_root, NEAR);
    require_printable(text_string(&text));
    require_reads_back(&text, record);
    record_print_multiline(&text, &at_root, NEAR, "");
    require_reads_back(&text, record);
    record_print_comment(&text, record);
    require_printable(text_string(&text));
    text_clear(&text);
    record_canonical_rdata(&text, record);
    require(text.size == record->rdata_size, "canonical form has another size", "");
    text_free(&text);
}

static void require_peek_agrees(const struct message *message)
{
    struct message_peek peek;
    uint64_t types = 0;
    for (size_t i = 0; i < message->record_count; i++)
        types |= message->records[i].type < 64 ? UINT64_C(1) << message->records[i].type : 0;
    if (!message_peek(&peek, message->wire, message->size)) {
        require(message->size < MESSAGE_HEADER_SIZE, "peek refused a header", "");
        return;
    }
    require((peek.types & types) == types && message->types == types, "a type was missed", "");
    struct message_peek quick;
    message_peek_parsed(&quick, message);
    require(quick.id == peek.id && quick.flags == peek.flags && quick.qname == peek.qname &&
                quick.qname_size == peek.qname_size && quick.qtype == peek.qtype &&
                quick.has_answers == peek.has_answers && quick.types == peek.types &&
                quick.edns.options == peek.edns.options && quick.edns.flags == peek.edns.flags,
            "the two ways to peek differ", "");
    require(peek.qname == NULL || peek.qname == message->qname, "peek saw another name", "");
    require(message->fault != NULL || (peek.types == types && peek.qtype == message->qtype &&
                                       peek.edns.dnssec_ok == message->edns.dnssec_ok),
            "peek differs", "");
}

/* The top level covers every octet once, and each child lies within its parent. */
static void require_tree(const struct message *message, struct arena *arena)
{
    const struct annotation *parents[UINT8_MAX + 1] = {0};
    size_t count = 0;
    size_t covered = 0;
    const struct annotation *items =
        message_annotate(message->wire, message->size, NEAR, arena, &count);
    for (const struct annotation *item = items; item < items + count; item++) {
        require_printable(item->value);
        require(*item->meaning != '\0' && *item->rfc != '\0', "unexplained", item->label);
        require(item->pointer_target < (int32_t)item->offset, "pointer leads on", item->label);
        parents[item->depth] = item;
        parents[item->depth + 1] = NULL;
        if (item->depth == 0) {
            require(item->offset == covered, "gap before", item->label);
            covered += item->size;
            continue;
        }
        const struct annotation *parent = parents[item->depth - 1];
        require(parent != NULL && item->offset >= parent->offset &&
                    item->offset + item->size <= parent->offset + parent->size,
                "outside its parent", item->label);
    }
    require(covered == MIN_OF(message->size, MESSAGE_SIZE_MAX), "octets left over", "");
}

void invariants_of_message(const uint8_t *wire, size_t size)
{
    struct arena arena = {0};
    struct message message;
    const bool sound = message_parse(&message, wire, size, &arena);
    require(message.records != NULL, "no array of records", "");
    require(sound == (message.fault == NULL) && message.fault_offset <= size, "stray fault", "");
    for (size_t i = 0; i < message.record_count; i++)
        invariants_of_record(&message.records[i]);
    require_peek_agrees(&message);
    require_tree(&message, &arena);
    arena_free(&arena);
}
