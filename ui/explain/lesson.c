#include "ui/explain/lesson.h"

#include "base/encoding.h"
#include "base/escape.h"
#include "decode/mnemonic.h"
#include "decode/name.h"
#include "decode/print.h"
#include "ui/format.h"
#include "ui/wrap.h"

enum {
    PROSE_INDENT = 2,
    VALUE_INDENT = 4,
    LABEL_WIDTH = 11, /* leaves room for a SHA-256 digest in 80 columns */
    BRIEF_WORD_MAX = 16,
    BRIEF_RECORDS_MAX = 8,
};

/* Goes on from `column` in the current line, and starts later lines at `indent`. */
static void wrap(struct lesson *lesson, size_t column, size_t indent, const char *words)
{
    struct text safe = {0};
    escape_terminal(&safe, words, strlen(words));
    for (const char *rest = text_string(&safe);; column = indent) {
        const char *line = rest;
        text_append(lesson->out, line, wrap_next_line(&rest, lesson->options.width - column));
        text_char(lesson->out, '\n');
        if (*rest == '\0')
            break;
        text_repeat(lesson->out, ' ', indent);
    }
    text_free(&safe);
}

void lesson_space(struct lesson *lesson)
{
    if (lesson->out->size > lesson->spaced_size)
        text_char(lesson->out, '\n');
    lesson->spaced_size = lesson->out->size;
}

void lesson_heading(struct lesson *lesson, const char *format, ...)
{
    va_list args;
    lesson_space(lesson);
    va_start(args, format);
    wrap(lesson, 0, 0, arena_vprintf(&lesson->arena, format, args));
    va_end(args);
    lesson->spaced_size = lesson->out->size;
}

void lesson_say(struct lesson *lesson, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    text_repeat(lesson->out, ' ', PROSE_INDENT);
    wrap(lesson, PROSE_INDENT, PROSE_INDENT, arena_vprintf(&lesson->arena, format, args));
    va_end(args);
}

void lesson_show(struct lesson *lesson, const char *label, const char *format, ...)
{
    const bool labelled = *label != '\0';
    const size_t column = VALUE_INDENT + (labelled ? MAX_OF(LABEL_WIDTH, strlen(label) + 1) : 0);
    text_printf(lesson->out, "%*s%-*s", VALUE_INDENT, "", (int)(column - VALUE_INDENT), label);
    va_list args;
    va_start(args, format);
    wrap(lesson, column, labelled ? column : column + VALUE_INDENT,
         arena_vprintf(&lesson->arena, format, args));
    va_end(args);
}

void lesson_show_bytes(struct lesson *lesson, const char *label, const void *bytes, size_t size)
{
    for (size_t at = 0; at < size; at += 2) {
        if (at > 0)
            text_char(&lesson->scratch, ' ');
        hex_encode(&lesson->scratch, (const uint8_t *)bytes + at, MIN_OF(2, size - at));
    }
    lesson_show(lesson, label, "%s", size > 0 ? lesson_take(lesson) : "(none)");
}

/* Whether the last word of its text is a key, a signature or a digest. */
static bool ends_in_blob(uint16_t type)
{
    return type == TYPE_DNSKEY || type == TYPE_KEY || type == TYPE_CDNSKEY || type == TYPE_RRSIG ||
           type == TYPE_SIG || type == TYPE_DS || type == TYPE_CDS;
}

static void shorten_last_word(struct text *line)
{
    const size_t start = (size_t)(strrchr(text_string(line), ' ') + 1 - line->data);
    if (line->size - start > BRIEF_WORD_MAX && line->data[line->size - 1] != '.') {
        line->size = start + BRIEF_WORD_MAX - strlen("...");
        text_put(line, "...");
    }
}

void lesson_show_record(struct lesson *lesson, const struct record *record)
{
    struct text *line = &lesson->scratch;
    record_print(line, record, lesson->observation->event.time);
    if (!lesson->options.verbose && ends_in_blob(record->type))
        shorten_last_word(line);
    const char *text = lesson_take(lesson);
    record_print_comment(line, record);
    const char *comment = lesson_take(lesson);
    lesson_show(lesson, "", "%s", text);
    if (*comment != '\0')
        lesson_show(lesson, "", "    ; %s", comment);
}

size_t lesson_share_of(const struct lesson *lesson, size_t count)
{
    return lesson->options.verbose ? count : MIN_OF(count, BRIEF_RECORDS_MAX);
}

void lesson_show_records(struct lesson *lesson, const struct record *const *records, size_t count)
{
    const size_t shown = lesson_share_of(lesson, count);
    for (size_t i = 0; i < shown; i++)
        lesson_show_record(lesson, records[i]);
    if (shown < count)
        lesson_show(lesson, "", "and %zu more", count - shown);
}

static void show_finding(struct lesson *lesson, const struct finding *finding)
{
    const struct finding_kind *kind = finding_kind(finding->code);
    text_printf(&lesson->scratch, "[%s %s] ", severity_name(finding->severity), kind->code);
    sentence_print(&lesson->scratch, finding->message,
                   &(struct wording){.input_count = lesson->options.path_count,
                                     .here = lesson->observation->event.frame});
    if (kind->rfc != NULL && *kind->rfc != '\0')
        text_printf(&lesson->scratch, " (%s)", kind->rfc);
    lesson_space(lesson);
    lesson_say(lesson, "%s", lesson_take(lesson));
    if (finding->severity != SEVERITY_INFO || lesson->options.verbose ||
        lesson->observation->validation.verdict == VERDICT_INDETERMINATE)
        lesson_show(lesson, "to do", "%s", finding->hint);
}

static bool is_same_finding(const struct finding *a, const struct finding *b)
{
    return a->code == b->code && strcmp(a->message, b->message) == 0;
}

static bool is_among(const struct finding *finding, const struct finding_list *list)
{
    for (size_t i = 0; i < list->count; i++) {
        if (is_same_finding(finding, list->items[i]))
            return true;
    }
    return false;
}

void lesson_show_findings(struct lesson *lesson, const struct finding_list *wanted)
{
    const struct finding_list *reported = &lesson->observation->validation.findings;
    for (size_t i = 0; i < reported->count; i++) {
        const struct finding *finding = reported->items[i];
        if (is_among(finding, wanted) && !is_among(finding, &lesson->shown)) {
            finding_list_add(&lesson->shown, &lesson->arena, finding);
            show_finding(lesson, finding);
        }
    }
}

bool lesson_is_new(struct lesson *lesson, enum topic topic)
{
    const bool taught = lesson->taught[topic];
    lesson->taught[topic] = true;
    return !taught;
}

const char *lesson_once(struct lesson *lesson, enum topic topic, const char *words)
{
    return lesson_is_new(lesson, topic) ? words : "";
}

const char *lesson_take(struct lesson *lesson)
{
    return arena_take_text(&lesson->arena, &lesson->scratch);
}

const char *lesson_name(struct lesson *lesson, const uint8_t *name)
{
    return name_labels(name) == 0 ? "the root" : name_string(&lesson->arena, name);
}

const char *lesson_type(struct lesson *lesson, uint16_t type)
{
    return type_string(&lesson->arena, type);
}

const char *lesson_hex(struct lesson *lesson, const uint8_t *bytes, size_t size)
{
    hex_encode(&lesson->scratch, bytes, size);
    return lesson_take(lesson);
}

const char *lesson_frames(struct lesson *lesson, const frame_id *frames, size_t count)
{
    text_printf(&lesson->scratch, "frame%s", lesson_plural(count));
    for (size_t i = 0; i < count; i++) {
        text_put(&lesson->scratch, i > 0 ? ", " : " ");
        format_frame(&lesson->scratch, frames[i], lesson->options.path_count);
    }
    return lesson_take(lesson);
}

const char *lesson_plural(size_t count)
{
    return count == 1 ? "" : "s";
}
