#include "decode/name.h"

#include <string.h>

#include "base/hash.h"
#include "decode/presentation.h"

enum {
    WORD_SIZE = sizeof(uint64_t),
};

const uint8_t name_root[1] = {0};

/* Length octets lie below 'A', so a whole name may go through this. */
static uint8_t lower(uint8_t octet)
{
    return (uint8_t)(octet - 'A') < 26 ? octet | 0x20 : octet;
}

/* The same for eight octets at once. The sums set an octet's top bit if it is at least 'A', and if
 * it is past 'Z'. */
static uint64_t lower_word(const uint8_t *octets)
{
    const uint64_t each = UINT64_C(0x0101010101010101);
    uint64_t word = 0;
    memcpy(&word, octets, sizeof word);
    const uint64_t ascii = word & 0x7f * each;
    const uint64_t letters = (ascii + (0x80 - 'A') * each) ^ (ascii + (0x7f - 'Z') * each);
    return word | (letters & ~word & 0x80 * each) >> 2;
}

/* A name is taken in words, the last of which overlaps the one before. This is that last word, or
 * all of a name that is shorter than one. */
static uint64_t last_word(const uint8_t *name, size_t size)
{
    if (size >= WORD_SIZE)
        return lower_word(name + size - WORD_SIZE);
    uint64_t word = 0;
    for (size_t i = 0; i < size; i++)
        word = word << 8 | lower(name[i]);
    return word;
}

static const uint8_t *skip_labels(const uint8_t *name, size_t count)
{
    for (; count > 0; count--)
        name += *name + 1;
    return name;
}

const uint8_t *name_suffix(const uint8_t *name, size_t labels)
{
    const size_t own = name_labels(name);
    return own > labels ? skip_labels(name, own - labels) : name;
}

bool name_is_wildcard(const uint8_t *name)
{
    return name[0] == 1 && name[1] == '*';
}

static bool label_equal(const uint8_t *a, const uint8_t *b)
{
    if (*a != *b)
        return false;
    for (size_t i = *a; i > 0; i--) {
        if (a[i] != b[i] && lower(a[i]) != lower(b[i]))
            return false;
    }
    return true;
}

static int label_compare(const uint8_t *a, const uint8_t *b)
{
    const size_t shared = MIN_OF(*a, *b);
    for (size_t i = 1; i <= shared; i++) {
        if (a[i] != b[i] && lower(a[i]) != lower(b[i]))
            return COMPARE(lower(a[i]), lower(b[i]));
    }
    return COMPARE(*a, *b);
}

bool name_equal(const uint8_t *a, const uint8_t *b)
{
    if (a == b)
        return true;
    size_t size = 0;
    for (; a[size] == b[size] && a[size] != 0; size += a[size] + 1U)
        continue;
    if (a[size] != b[size])
        return false;
    for (size_t i = 0; i + WORD_SIZE < size; i += WORD_SIZE) {
        if (lower_word(a + i) != lower_word(b + i))
            return false;
    }
    return last_word(a, size) == last_word(b, size);
}

/* Drops the first labels of the longer name, and returns the order of their label counts. */
static int align(const uint8_t **a, const uint8_t **b)
{
    const size_t a_labels = name_labels(*a);
    const size_t b_labels = name_labels(*b);
    if (a_labels > b_labels)
        *a = skip_labels(*a, a_labels - b_labels);
    else
        *b = skip_labels(*b, b_labels - a_labels);
    return COMPARE(a_labels, b_labels);
}

int name_compare(const uint8_t *a, const uint8_t *b)
{
    /* The difference nearest to the root decides, and that is the last one met. */
    int order = align(&a, &b);
    for (; *a != 0; a += *a + 1, b += *b + 1) {
        const int difference = label_compare(a, b);
        if (difference != 0)
            order = difference;
    }
    return order;
}

bool name_is_within(const uint8_t *name, const uint8_t *zone)
{
    return align(&name, &zone) >= 0 && name_equal(name, zone);
}

bool name_is_below(const uint8_t *name, const uint8_t *zone)
{
    return align(&name, &zone) > 0 && name_equal(name, zone);
}

size_t name_common_labels(const uint8_t *a, const uint8_t *b)
{
    size_t common = 0;
    for (align(&a, &b); *a != 0; a += *a + 1, b += *b + 1)
        common = label_equal(a, b) ? common + 1 : 0;
    return common;
}

uint64_t name_hash(const uint8_t *name)
{
    const size_t size = name_size(name);
    uint64_t hash = size;
    for (size_t i = 0; i + WORD_SIZE < size; i += WORD_SIZE)
        hash = hash_number(lower_word(name + i), hash);
    return hash_number(last_word(name, size), hash);
}

size_t name_lower(uint8_t *out, const uint8_t *name)
{
    const size_t size = name_size(name);
    size_t i = 0;
    for (; i + WORD_SIZE <= size; i += WORD_SIZE)
        memcpy(out + i, &(uint64_t){lower_word(name + i)}, WORD_SIZE);
    for (; i < size; i++)
        out[i] = lower(name[i]);
    return size;
}

const uint8_t *name_copy(struct arena *arena, const uint8_t *name)
{
    return arena_copy(arena, name, name_size(name));
}

enum {
    NAME_TEXT_MAX = NAME_SIZE_MAX * ESCAPED_OCTET_MAX,
};

static size_t format_name(char *out, const uint8_t *name)
{
    static const bool special[UINT8_MAX + 1] = {
        ['"'] = true, ['('] = true,  [')'] = true, ['.'] = true,
        [';'] = true, ['\\'] = true, ['@'] = true, ['$'] = true,
    };
    char *next = out;
    if (*name == 0)
        *next++ = '.';
    while (*name != 0) {
        for (size_t left = *name++; left > 0; left--, name++) {
            if (*name <= ' ' || *name > '~') {
                next = presentation_decimal_escape(next, *name);
                continue;
            }
            if (special[*name])
                *next++ = '\\';
            *next++ = (char)*name;
        }
        *next++ = '.';
    }
    return (size_t)(next - out);
}

void name_print(struct text *out, const uint8_t *name)
{
    const size_t size = format_name(text_room(out, NAME_TEXT_MAX), name);
    out->size += size;
}

const char *name_string(struct arena *arena, const uint8_t *name)
{
    char string[NAME_TEXT_MAX + 1];
    const size_t size = format_name(string, name);
    string[size] = '\0';
    return arena_copy(arena, string, size + 1);
}

/* Adds the label at `*cursor` to the name of `*size` octets. Returns what is wrong, or NULL. */
static const char *parse_label(const char **cursor, uint8_t *name, size_t *size)
{
    const size_t start = (*size)++;
    while (**cursor != '\0' && **cursor != '.') {
        if (*size - start > LABEL_SIZE_MAX)
            return "a label is longer than 63 octets";
        if (*size >= NAME_SIZE_MAX - 1)
            return "it is longer than 255 octets";
        if (!presentation_take_octet(cursor, &name[(*size)++]))
            return "it has a bad \\ escape";
    }
    name[start] = (uint8_t)(*size - start - 1);
    return name[start] == 0 ? "it has an empty label" : NULL;
}

static const char *parse_name(const char *string, const uint8_t *origin, uint8_t *out)
{
    uint8_t name[NAME_SIZE_MAX];
    size_t size = 0;
    if (strcmp(string, ".") == 0) {
        origin = name_root;
    } else if (strcmp(string, "@") != 0) {
        do {
            const char *fault = parse_label(&string, name, &size);
            if (fault != NULL)
                return fault;
            if (*string == '.' && *++string == '\0')
                origin = name_root;
        } while (*string != '\0');
    }
    const size_t origin_size = name_size(origin);
    if (size + origin_size > NAME_SIZE_MAX)
        return "it is longer than 255 octets";
    memcpy(name + size, origin, origin_size);
    memcpy(out, name, size + origin_size);
    return NULL;
}

bool name_parse(const char *string, const uint8_t *origin, uint8_t *out, struct error *error)
{
    const char *fault = parse_name(string, origin != NULL ? origin : name_root, out);
    return fault == NULL || error_set(error, "'%.300s' is not a domain name: %s", string, fault);
}
