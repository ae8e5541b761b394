#include "ui/suggest.h"

#include <ctype.h>
#include <stdint.h>
#include <string.h>

enum {
    LONGEST_WORD = 40,
    SHORTEST_PREFIX = 3,
};

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* How many letters must be added, dropped, changed or swapped with a neighbour. */
static size_t edit_distance(const char *a, size_t a_size, const char *b, size_t b_size)
{
    size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1];
    for (size_t i = 0; i <= a_size; i++) {
        for (size_t j = 0; j <= b_size; j++) {
            size_t least = i + j;
            if (i > 0 && j > 0) {
                least = MIN_OF(cost[i - 1][j], cost[i][j - 1]) + 1;
                least = MIN_OF(least, cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            }
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                least = MIN_OF(least, cost[i - 2][j - 2] + 1);
            cost[i][j] = least;
        }
    }
    return cost[a_size][b_size];
}

void suggestion_offer(struct suggestion *suggestion, const char *word)
{
    const size_t typed_size = strlen(suggestion->typed);
    const size_t size = strlen(word);
    if (typed_size > LONGEST_WORD || size > LONGEST_WORD)
        return;
    const size_t distance = edit_distance(suggestion->typed, typed_size, word, size);
    const bool is_part = typed_size >= SHORTEST_PREFIX && strcasestr(word, suggestion->typed);
    if (!is_part && distance > (size + 1) / 3)
        return;
    if (suggestion->best == NULL || distance < suggestion->distance) {
        suggestion->best = word;
        suggestion->distance = distance;
    }
}

bool suggestion_append(const struct suggestion *suggestion, const char *prefix,
                       const char *otherwise, struct error *error)
{
    const struct error before = *error;
    if (suggestion->best == NULL)
        return error_set(error, "%s; %s", before.message, otherwise);
    return error_set(error, "%s; did you mean '%s%s'?", before.message, prefix, suggestion->best);
}
