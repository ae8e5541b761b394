#include "decode/dump/dump.h"

#include <stdio.h>

#include "decode/bind_anchors.h"
#include "decode/dump/dialect.h"
#include "decode/dump/json_records.h"
#include "decode/zone_reader.h"

enum {
    /* The text of one group. Past it, the next owner begins another in any dialect. */
    MAX_GROUP_BYTES = 1 << 30,
    /* How much is looked at to tell BIND's configuration from the rest. */
    HEAD_SIZE = 64 << 10,
};

struct dump {
    struct zone_reader zone;
    struct lines lines;
    const struct dialect *dialect;
    const struct dump_sink *sink;
    struct dump_faults *faults;
    struct error error;
    struct arena tokens;
    struct arena arena; /* of the group */
    struct record_list group;
    size_t group_bytes;
    struct text owner; /* as the last line that had one spelt it */
};

void dump_fault(struct dump_faults *faults, uint32_t line, const char *format, ...)
{
    if (faults->count++ > 0)
        return;
    faults->line = line;
    va_list args;
    va_start(args, format);
    (void)vsnprintf(faults->first.message, sizeof faults->first.message, format, args);
    va_end(args);
}

static void end_group(struct dump *dump)
{
    if (dump->group.count > 0)
        dump->sink->take(dump->sink->context, dump->group.items, dump->group.count);
    zone_reader_keep_names(&dump->zone);
    arena_reset(&dump->arena);
    dump->group = (struct record_list){0};
    dump->group_bytes = 0;
}

static void set_dialect(struct dump *dump, const struct dialect *dialect)
{
    if (dialect != dump->dialect)
        end_group(dump);
    dump->dialect = dialect;
}

static bool has_new_owner(struct dump *dump, const char *line)
{
    const size_t size = strcspn(line, " \t;");
    if (size == 0 || (size == dump->owner.size && memcmp(line, dump->owner.data, size) == 0))
        return false;
    text_clear(&dump->owner);
    text_append(&dump->owner, line, size);
    return true;
}

/* The lexer's `more`. Programs indent the rest of a record, so a lost ) costs no other. */
static bool give_rest(struct lexer *lexer)
{
    struct dump *dump = lexer->context;
    char *line = lines_next(&dump->lines);
    if (line == NULL)
        return false;
    if (dump->dialect != &dialect_plain && strchr(" \t", *line) == NULL) {
        lines_put_back(&dump->lines);
        return false;
    }
    if (dump->dialect->mend_rest != NULL)
        dump->dialect->mend_rest(line);
    dump->group_bytes += dump->lines.line.size;
    lexer->next = line;
    lexer->line = dump->lines.number;
    return dump->group_bytes < MAX_GROUP_BYTES + MAX_TEXT_UNIT_BYTES;
}

static bool read_record(struct dump *dump, char *line)
{
    const struct dialect *dialect = dump->dialect;
    struct lexer *lexer = &dump->zone.source.lexer;
    if (dialect->to_record != NULL && (line = dialect->to_record(line)) == NULL) {
        if (dialect->grouping == GROUP_DENIAL)
            end_group(dump);
        return true;
    }
    if (has_new_owner(dump, line) &&
        (dialect->grouping == GROUP_OWNER || dump->group_bytes > MAX_GROUP_BYTES))
        end_group(dump);
    const size_t count = dump->group.count;
    const size_t size = dump->lines.line.size;
    lexer->next = line;
    const bool read = zone_reader_read(&dump->zone);
    /* A short line still takes a whole record's room. */
    dump->group_bytes += size + (dump->group.count - count) * 4 * sizeof(struct record);
    return read;
}

static bool read_line(struct dump *dump, char *line)
{
    dump->zone.source.lexer.line = dump->lines.number;
    if (strchr(line, LINES_CONTROL) != NULL)
        return error_set(&dump->error, CHARSET_NOT_TEXT);
    const struct dialect *announced = dialect_announced_by(line);
    if (announced != NULL) {
        set_dialect(dump, announced);
        return true;
    }
    /* After a fault in a document, the objects that are left of it are read one by one. */
    if (json_records_begin_at(line)) {
        set_dialect(dump, &dialect_json);
        json_records_read(&dump->lines, line, dump->sink, dump->faults);
        return true;
    }
    return read_record(dump, line);
}

static bool refuse(struct dump *dump)
{
    dump->faults->count = 0;
    dump_fault(dump->faults, dump->zone.source.lexer.line, "%s", dump->error.message);
    return false;
}

static bool read_lines(struct dump *dump)
{
    dump->zone.source.lexer.more = give_rest;
    for (char *line; (line = lines_next(&dump->lines)) != NULL;) {
        if (read_line(dump, line))
            continue;
        if (dump->dialect == &dialect_plain && !dump->lines.failed)
            return refuse(dump);
        dump_fault(dump->faults, dump->zone.source.lexer.line, "%s", dump->error.message);
    }
    return true;
}

static bool is_bind_configuration(struct dump *dump)
{
    struct lexer *lexer = &dump->zone.source.lexer;
    lexer->next = lines_peek(&dump->lines, HEAD_SIZE);
    const char *start = lexer->next + strspn(lexer->next, " \t\n");
    return !json_records_begin_at(start) && bind_anchors_recognise(*lexer);
}

static bool read_bind_configuration(struct dump *dump)
{
    dump->zone.source.lexer.next = lines_peek(&dump->lines, SIZE_MAX);
    return bind_anchors_read(&dump->zone.source) || refuse(dump);
}

/* That the rest is lacking matters more than any one line, so it is the fault that is told. */
static void report_early_end(struct dump *dump)
{
    struct dump_faults end = {0};
    if (dump->lines.failed)
        dump_fault(&end, dump->lines.number + 1, "%s", dump->lines.error.message);
    else if (dump->dialect->last_line != NULL)
        dump_fault(&end, dump->lines.number, "the dump ends early, without its line '%s'",
                   dump->dialect->last_line);
    else
        return;
    end.count += dump->faults->count;
    *dump->faults = end;
}

bool dump_read(struct byte_source source, const struct dump_sink *sink, struct dump_faults *faults)
{
    struct dump dump = {
        .lines = {.source = source}, .dialect = &dialect_plain, .sink = sink, .faults = faults};
    const struct lexer lexer = {
        .line = 1, .arena = &dump.tokens, .error = &dump.error, .context = &dump};
    zone_reader_begin(&dump.zone, lexer, &dump.arena, &dump.group);
    const bool read =
        is_bind_configuration(&dump) ? read_bind_configuration(&dump) : read_lines(&dump);
    if (read) {
        end_group(&dump);
        report_early_end(&dump);
    }
    lines_free(&dump.lines);
    arena_free(&dump.tokens);
    arena_free(&dump.arena);
    text_free(&dump.owner);
    return read;
}
