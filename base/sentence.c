#include "base/sentence.h"

#include <stdlib.h>

/* A value is MARK, a letter for its kind, and its bytes as the letters 'a' to 'p', two for each.
 * Words are printable, so they hold no MARK; one that begins no whole value is left as it is. */
enum {
    MARK = 0x1f,
};

enum value_kind {
    VALUE_FRAME = 'F',
    VALUE_MOMENT = 'M',
    VALUE_ADDRESS = 'A',
};

struct value {
    enum value_kind kind;
    union {
        frame_id frame;
        struct address address;
        uint8_t bytes[sizeof(struct address)];
    };
};

static size_t size_of(enum value_kind kind)
{
    return kind == VALUE_ADDRESS ? sizeof(struct address) : sizeof(frame_id);
}

static sentence encode(struct arena *arena, const struct value *value)
{
    char *words = arena_alloc(arena, 2 * size_of(value->kind) + 3);
    char *next = words;
    *next++ = MARK;
    *next++ = (char)value->kind;
    for (size_t i = 0; i < size_of(value->kind); i++) {
        *next++ = (char)('a' + (value->bytes[i] >> 4));
        *next++ = (char)('a' + (value->bytes[i] & 15));
    }
    *next = '\0';
    return words;
}

/* Returns what follows the value at `mark`, or NULL if there is none. */
static const char *decode(const char *mark, struct value *value)
{
    if (mark[1] != VALUE_FRAME && mark[1] != VALUE_MOMENT && mark[1] != VALUE_ADDRESS)
        return NULL;
    *value = (struct value){.kind = (enum value_kind)mark[1], .bytes = {0}};
    const char *next = mark + 2;
    for (size_t i = 0; i < 2 * size_of(value->kind); i++, next++) {
        if (*next < 'a' || *next > 'p')
            return NULL;
        value->bytes[i / 2] = (uint8_t)(value->bytes[i / 2] << 4 | (*next - 'a'));
    }
    return next;
}

/* Copies words up to the next value, and steps over that. False at the end. */
static bool next_value(struct text *out, sentence *rest, struct value *value)
{
    for (const char *mark = *rest; (mark = strchr(mark, MARK)) != NULL; mark++) {
        const char *after = decode(mark, value);
        if (after != NULL) {
            text_append(out, *rest, (size_t)(mark - *rest));
            *rest = after;
            return true;
        }
    }
    text_put(out, *rest);
    return false;
}

sentence sentence_frame(struct arena *arena, frame_id frame)
{
    return encode(arena, &(struct value){.kind = VALUE_FRAME, .frame = frame});
}

sentence sentence_moment(struct arena *arena, frame_id frame)
{
    return encode(arena, &(struct value){.kind = VALUE_MOMENT, .frame = frame});
}

sentence sentence_address(struct arena *arena, const struct address *address)
{
    return encode(arena, &(struct value){.kind = VALUE_ADDRESS, .address = *address});
}

static void print_frame(struct text *out, frame_id frame, const struct wording *wording)
{
    const uint32_t file = frame_file(frame);
    text_put(out, "frame ");
    if (wording->input_count > 1) {
        if (wording->inputs != NULL && file < wording->input_count)
            text_put(out, wording->inputs[file]);
        else
            text_number(out, (uint64_t)file + 1);
        text_char(out, ':');
    }
    text_number(out, frame_number(frame));
}

void sentence_print(struct text *out, sentence words, const struct wording *wording)
{
    for (struct value value; next_value(out, &words, &value);) {
        if (value.kind == VALUE_ADDRESS)
            address_print(out, &value.address);
        else if (value.kind == VALUE_MOMENT && value.frame == wording->here)
            text_put(out, "this packet");
        else
            print_frame(out, value.frame, wording);
    }
}

const char *sentence_string(struct arena *arena, sentence words, const struct wording *wording)
{
    struct text out = {0};
    sentence_print(&out, words, wording);
    return arena_finish_text(arena, &out);
}

/* Returns what follows a number from 1 to `most`, or NULL. */
static const char *read_number(const char *digits, uint64_t most, uint64_t *number)
{
    if (*digits < '1' || *digits > '9')
        return NULL;
    char *end = NULL;
    *number = strtoull(digits, &end, 10);
    return *number <= most ? end : NULL;
}

/* With several inputs, release 1.0.0 wrote the number alone. Its input is lost, so it stays words.
 */
static const char *read_frame(const char *digits, size_t input_count, frame_id *frame)
{
    uint64_t file = 1;
    uint64_t number = 0;
    if (input_count > 1) {
        digits = read_number(digits, input_count, &file);
        if (digits == NULL || *digits++ != ':')
            return NULL;
    }
    const char *end = read_number(digits, frame_number(UINT64_MAX), &number);
    *frame = frame_make((uint32_t)file - 1, number);
    return end;
}

sentence sentence_read(struct arena *arena, const char *printed, size_t input_count)
{
    struct text out = {0};
    /* A name cannot be taken for a frame: a space in one is written \032. */
    for (const char *word = printed; (word = strstr(word, "frame ")) != NULL; word++) {
        frame_id frame = FRAME_NONE;
        const char *end = read_frame(word + strlen("frame "), input_count, &frame);
        if (end != NULL) {
            text_append(&out, printed, (size_t)(word - printed));
            text_put(&out, sentence_frame(arena, frame));
            printed = end;
        }
    }
    text_put(&out, printed);
    return arena_finish_text(arena, &out);
}

sentence sentence_moved(struct arena *arena, sentence words, uint32_t first_file)
{
    struct text out = {0};
    for (struct value value; next_value(&out, &words, &value);) {
        if (value.kind != VALUE_ADDRESS)
            value.frame += frame_make(first_file, 0);
        text_put(&out, encode(arena, &value));
    }
    return arena_finish_text(arena, &out);
}
