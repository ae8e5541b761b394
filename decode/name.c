#include "decode/name.h"

#include <endian.h>
#include <string.h>

#include "base/hash.h"
#include "decode/presentation.h"

enum {
    WORD_SIZE = sizeof(uint64_t),
    BLOCK_SIZE = 2 * WORD_SIZE,
};

const uint8_t name_root[1] = {0};

/* Length octets lie below 'A', so a whole name may go through this. */
static uint8_t lower(uint8_t octet)
{
    return (uint8_t)(octet - 'A') < 26 ? octet | 0x20 : octet;
}

/* Sixteen octets, which the compiler keeps in one register where it can. */
typedef uint8_t block __attribute__((vector_size(BLOCK_SIZE)));
typedef uint64_t block_words __attribute__((vector_size(BLOCK_SIZE)));

static block_words lower_block(block_words words)
{
    const block octets = (block)words;
    return (block_words)(octets | ((block)(octets - 'A' < 26) & 0x20));
}

static block_words block_at(const uint8_t *octets)
{
    block_words words;
    memcpy(&words, octets, sizeof words);
    return words;
}

static uint64_t word_at(const uint8_t *octets)
{
    uint64_t word = 0;
    memcpy(&word, octets, sizeof word);
    return word;
}

/* A name is taken in blocks, the last of which overlaps the one before. This is that last block, or
 * all of a shorter name. */
static block_words last_block(const uint8_t *name, size_t size)
{
    if (size >= BLOCK_SIZE)
        return block_at(name + size - BLOCK_SIZE);
    if (size >= WORD_SIZE)
        return (block_words){word_at(name), word_at(name + size - WORD_SIZE)};
    uint64_t word = 0;
    for (size_t i = 0; i < size; i++)
        word = word << 8 | name[i];
    return (block_words){word, 0};
}

static bool block_equal(block_words a, block_words b)
{
    block_words difference = a ^ b;
    if ((difference[0] | difference[1]) == 0)
        return true;
    difference = lower_block(a) ^ lower_block(b);
    return (difference[0] | difference[1]) == 0;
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

FLATTEN bool name_equal(const uint8_t *a, const uint8_t *b)
{
    if (a == b)
        return true;
    size_t size = 0;
    for (; a[size] == b[size] && a[size] != 0; size += a[size] + 1U)
        continue;
    if (a[size] != b[size])
        return false;
    for (size_t i = 0; i + BLOCK_SIZE < size; i += BLOCK_SIZE) {
        if (!block_equal(block_at(a + i), block_at(b + i)))
            return false;
    }
    return size == 0 || block_equal(last_block(a, size), last_block(b, size));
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

FLATTEN uint64_t name_hash(const uint8_t *name)
{
    const size_t size = name_size(name) - 1;
    uint64_t hash = size;
    for (size_t i = 0; i + BLOCK_SIZE < size; i += BLOCK_SIZE) {
        const block_words words = lower_block(block_at(name + i));
        hash = hash_pair(words[0], words[1], hash);
    }
    const block_words words = lower_block(last_block(name, size));
    return hash_pair(words[0], words[1], hash);
}

static struct hash_words lower_words(block_words words)
{
    words = lower_block(words);
    return (struct hash_words){le64toh(words[0]), le64toh(words[1])};
}

FLATTEN uint64_t name_key_sized(const uint8_t *name, size_t size)
{
    if (size < WORD_SIZE) {
        uint8_t lowered[WORD_SIZE];
        for (size_t i = 0; i < size; i++)
            lowered[i] = lower(name[i]);
        return hash_stable(lowered, size);
    }
    uint64_t state = hash_stable_begin();
    for (size_t i = 0; i + BLOCK_SIZE < size; i += BLOCK_SIZE)
        state = hash_stable_add(state, lower_words(block_at(name + i)));
    return hash_stable_end(state, lower_words(last_block(name, size)), size);
}

uint64_t name_key(const uint8_t *name)
{
    return name_key_sized(name, name_size(name));
}

FLATTEN size_t name_lower(uint8_t *out, const uint8_t *name)
{
    const size_t size = name_size(name);
    if (size < WORD_SIZE) {
        for (size_t i = 0; i < size; i++)
            out[i] = lower(name[i]);
        return size;
    }
    const block_words last = lower_block(last_block(name, size));
    if (size < BLOCK_SIZE) {
        memcpy(out, &(uint64_t){last[0]}, WORD_SIZE);
        memcpy(out + size - WORD_SIZE, &(uint64_t){last[1]}, WORD_SIZE);
        return size;
    }
    for (size_t i = 0; i + BLOCK_SIZE < size; i += BLOCK_SIZE) {
        const block_words words = lower_block(block_at(name + i));
        memcpy(out + i, &words, BLOCK_SIZE);
    }
    memcpy(out + size - BLOCK_SIZE, &last, BLOCK_SIZE);
    return size;
}

const uint8_t *name_copy(struct arena *arena, const uint8_t *name)
{
    return arena_copy(arena, name, name_size(name));
}

const uint8_t *name_copy_lower(struct arena *arena, const uint8_t *name)
{
    uint8_t *copy = arena_alloc(arena, name_size(name));
    name_lower(copy, name);
    return copy;
}

const uint8_t *name_substitute(struct arena *arena, const uint8_t *name, const uint8_t *owner,
                               const uint8_t *target)
{
    const size_t prefix = name_size(name) - name_size(owner);
    const size_t target_size = name_size(target);
    if (prefix + target_size > NAME_SIZE_MAX)
        return NULL;
    uint8_t *result = arena_alloc(arena, prefix + target_size);
    memcpy(result, name, prefix);
    memcpy(result + prefix, target, target_size);
    return result;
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
