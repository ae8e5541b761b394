#include "tests/support/records.h"

#include "decode/name.h"
#include "decode/print.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

const uint8_t *test_name(const char *name)
{
    uint8_t wire[NAME_SIZE_MAX];
    struct error error;
    if (!name_parse(name, name_root, wire, &error))
        fail_msg("%s", error.message);
    return name_copy(scratch_arena(), wire);
}

struct record_list test_records(const char *format, ...)
{
    struct text lines = {0};
    text_printf(&lines, "$TTL %d\n", TEST_TTL);
    va_list args;
    va_start(args, format);
    text_vprintf(&lines, format, args);
    va_end(args);
    const char *text = scratch_keep(&lines);

    struct record_list records = {0};
    struct error error;
    if (!zone_text_read((const uint8_t *)text, strlen(text), "test records", scratch_arena(),
                        &records, &error))
        fail_msg("%s, in:\n%s", error.message, text);
    return records;
}

struct record_list test_record_raw(const char *owner, uint16_t type, uint32_t ttl,
                                   const void *rdata, size_t size)
{
    struct record record = {.owner = test_name(owner),
                            .rdata = arena_copy(scratch_arena(), rdata, size),
                            .rdata_size = (uint16_t)size,
                            .ttl = ttl,
                            .type = type,
                            .rclass = CLASS_IN};
    return JOIN((struct record_list){&record, 1});
}

void test_records_add(struct record_list *list, struct record record)
{
    list->items = arena_extend(scratch_arena(), list->items, list->count, sizeof record);
    list->items[list->count++] = record;
}

struct record_list test_records_join(const struct record_list *lists, size_t count)
{
    struct record_list joined = {0};
    for (size_t list = 0; list < count; list++) {
        for (size_t i = 0; i < lists[list].count; i++)
            test_records_add(&joined, lists[list].items[i]);
    }
    return joined;
}

const char *test_records_file(const char *name, struct record_list records)
{
    struct text lines = {0};
    for (size_t i = 0; i < records.count; i++) {
        record_print(&lines, &records.items[i], TEST_NOW * SECOND);
        text_char(&lines, '\n');
    }
    const size_t size = lines.size;
    return scratch_write(name, scratch_keep(&lines), size);
}

void record_encode(struct text *out, const struct record *record)
{
    text_append(out, record->owner, name_size(record->owner));
    text_wire_u16(out, record->type);
    text_wire_u16(out, record->rclass);
    text_wire_u32(out, record->ttl);
    text_wire_u16(out, record->rdata_size);
    text_append(out, record->rdata, record->rdata_size);
}
