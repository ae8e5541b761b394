/* Gets the text of a summary out of a file, however a shell or an editor saved it. */
#include "ui/summary/summary_json.h"

#include "capture/file/any_file.h"
#include "capture/source/source.h"
#include "decode/charset.h"

/* The start is tried alone first, since a capture may be larger than the memory. */
static bool check_start(struct reader head, struct error *error)
{
    struct text start = {0};
    const bool is_text = charset_normalise(&start, head.data, head.size);
    text_free(&start);
    if (head.size == 0)
        return error_set(error, "the file is empty");
    if (!is_text && capture_recognise(head.data, head.size))
        return error_set(error, "this is a capture, not a summary (make one with "
                                "rrsight summary --format json)");
    return is_text || error_set(error, CHARSET_NOT_TEXT);
}

static bool read_text(struct any_file *file, struct text *text, struct error *error)
{
    struct text raw = {0};
    struct reader piece;
    bool read = check_start(file->head, error);
    while (read && (read = any_file_next(file, &piece, error)) && piece.size > 0)
        text_append(&raw, piece.data, piece.size);
    if (read && !charset_normalise(text, (const uint8_t *)raw.data, raw.size))
        read = error_set(error, CHARSET_NOT_TEXT);
    text_free(&raw);
    return read;
}

struct summary *summary_read_json(const char *path, struct error *error)
{
    struct any_file file;
    if (!any_file_open(&file, path, error))
        return NULL;
    struct text text = {0};
    struct summary *summary = read_text(&file, &text, error)
                                  ? summary_parse_json(text_string(&text), text.size, error)
                                  : NULL;
    if (summary == NULL)
        error_prefix(error, "%s", file.name);
    text_free(&text);
    any_file_close(&file);
    return summary;
}
