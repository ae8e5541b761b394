#include "decode/dump/lines.h"

static size_t waiting(const struct lines *lines)
{
    return lines->plain.size - lines->start;
}

static void drop_front(struct text *text, size_t size)
{
    if (size == 0)
        return;
    text->size -= size;
    memmove(text->data, text->data + size, text->size);
}

static void read_piece(struct lines *lines)
{
    struct reader piece = {0};
    if (waiting(lines) > MAX_TEXT_UNIT_BYTES)
        lines->failed = !error_set(&lines->error, "more than %d MiB would have to be read at once",
                                   MAX_TEXT_UNIT_BYTES >> 20);
    else
        lines->failed = !lines->source.next(lines->source.context, &piece, &lines->error);
    lines->ended = lines->failed || piece.size == 0;
    text_append(&lines->raw, piece.data, piece.size);
    drop_front(&lines->plain, lines->start);
    lines->start = 0;

    struct reader raw = reader_over((const uint8_t *)lines->raw.data, lines->raw.size);
    while (!charset_decode(&lines->decoder, &lines->plain, &raw, lines->ended))
        text_char(&lines->plain, LINES_CONTROL);
    drop_front(&lines->raw, raw.offset);
}

/* The size of the next line, or of all that is left if no \n is among it. */
static size_t find_line_end(struct lines *lines)
{
    for (size_t searched = 0;; read_piece(lines)) {
        const char *text = text_string(&lines->plain) + lines->start;
        const char *end = memchr(text + searched, '\n', waiting(lines) - searched);
        searched = waiting(lines);
        if (end != NULL || lines->ended)
            return end != NULL ? (size_t)(end - text) : searched;
    }
}

char *lines_next(struct lines *lines)
{
    if (lines->again) {
        lines->again = false;
        return lines->line.data;
    }
    const size_t size = find_line_end(lines);
    const bool whole = size < waiting(lines);
    /* A line that damage has cut may still read as a record, but not as the right one. */
    if (!whole && (size == 0 || lines->failed))
        return NULL;
    text_clear(&lines->line);
    text_append(&lines->line, lines->plain.data + lines->start, size);
    text_char(&lines->line, '\0');
    lines->start += size + whole;
    lines->number++;
    return lines->line.data;
}

void lines_put_back(struct lines *lines)
{
    lines->again = true;
}

const char *lines_peek(struct lines *lines, size_t size)
{
    while (!lines->ended && waiting(lines) < size)
        read_piece(lines);
    return text_string(&lines->plain) + lines->start;
}

void lines_free(struct lines *lines)
{
    text_free(&lines->raw);
    text_free(&lines->plain);
    text_free(&lines->line);
}
