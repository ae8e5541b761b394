#include "ui/report/diff_print.h"

#include "base/escape.h"
#include "ui/format.h"
#include "ui/json_writer.h"
#include "ui/style.h"
#include "ui/wrap.h"

enum {
    LISTED_DIFFERENCES = 20,
    VALUE_COLUMN = 23,
    VALUE_WIDTH = 100 - VALUE_COLUMN,
};

static void print_subject(struct text *out, const struct difference *difference)
{
    text_put(out, difference->subject);
    if (difference->alike > 0) {
        text_put(out, " (and ");
        format_count(out, difference->alike);
        text_put(out, " more)");
    }
}

static void print_side(struct text *out, const char *side, frame_id frame, const char *value)
{
    size_t start = out->size;
    text_printf(out, "   %-4s  ", side);
    if (frame != FRAME_NONE) {
        text_put(out, "frame ");
        format_frame(out, frame, 1);
        text_char(out, ' ');
    }
    for (; *value != '\0'; start = out->size) {
        const char *line = value;
        const size_t size = wrap_next_line(&value, VALUE_WIDTH);
        format_pad(out, start, VALUE_COLUMN);
        escape_terminal(out, line, size);
        text_char(out, '\n');
    }
}

static void print_difference(struct text *out, const struct difference *difference, size_t number,
                             bool color)
{
    text_printf(out, "\n%zu. ", number);
    style_begin(out, color, STYLE_STRONG);
    if (difference->zone != NULL) {
        name_print(out, difference->zone);
        text_put(out, "  ");
    }
    text_put(out, difference->kind);
    style_end(out, color, STYLE_STRONG);
    text_put(out, ": ");
    print_subject(out, difference);
    text_char(out, '\n');
    print_side(out, "good", difference->good_frame, difference->good);
    print_side(out, "bad", difference->bad_frame, difference->bad);
}

void diff_print_text(struct text *out, const struct diff *diff, const struct diff_style *style)
{
    text_put(out, "good  ");
    escape_terminal(out, style->good_path, strlen(style->good_path));
    text_put(out, "\nbad   ");
    escape_terminal(out, style->bad_path, strlen(style->bad_path));
    text_put(out, "\n\n");
    format_count_of(out, diff->questions_compared, "question");
    text_put(out, " in common. ");
    if (diff->count == 0) {
        text_put(out, diff->questions_compared > 0
                          ? "No differences.\n"
                          : "Capture the same lookups in both, to compare them.\n");
        return;
    }
    format_count_of(out, diff->count, "difference");
    text_put(out, diff->count > 1 ? ", the likeliest cause first.\n" : ".\n");
    const size_t listed = style->all ? diff->count : MIN_OF(diff->count, LISTED_DIFFERENCES);
    for (size_t i = 0; i < listed; i++)
        print_difference(out, &diff->differences[i], i + 1, style->color);
    if (listed < diff->count)
        text_printf(out, "\n%zu more; --all lists them.\n", diff->count - listed);
}

static void put_frame(struct json_writer *json, const char *key, frame_id frame)
{
    if (frame != FRAME_NONE)
        json_put_number(json, key, frame_number(frame));
    else
        json_put_null(json, key);
}

static void put_difference(struct json_writer *json, const struct difference *difference)
{
    json_open_object(json, NULL);
    json_put_name(json, "zone", difference->zone);
    json_put_word(json, "kind", difference->kind);
    struct text *message = json_open_string(json, "message");
    print_subject(message, difference);
    text_printf(message, ": good: %s; bad: %s", difference->good, difference->bad);
    json_close_string(json);
    json_put_string(json, "subject", difference->subject);
    json_put_string(json, "good", difference->good);
    json_put_string(json, "bad", difference->bad);
    put_frame(json, "good_frame", difference->good_frame);
    put_frame(json, "bad_frame", difference->bad_frame);
    json_put_number(json, "count", difference->alike + 1);
    json_close(json);
}

void diff_print_json(struct text *out, const struct diff *diff, const struct diff_style *style)
{
    struct json_writer json = json_begin(out, JSON_LAYOUT_DOCUMENT);
    json_put_string(&json, "good", style->good_path);
    json_put_string(&json, "bad", style->bad_path);
    json_put_number(&json, "questions", diff->questions_compared);
    json_open_list(&json, "differences");
    for (size_t i = 0; i < diff->count; i++)
        put_difference(&json, &diff->differences[i]);
    json_close(&json);
    json_end(&json);
}
