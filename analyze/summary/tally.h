/* Adding up the small parts of a summary. */
#pragma once

#include "analyze/summary/summary.h"

static inline void tally_add(struct tally *tally, timestamp time)
{
    if (tally->count++ == 0 || time < tally->first)
        tally->first = time;
    tally->last = MAX_OF(tally->last, time);
}

void tally_merge(struct tally *tally, const struct tally *other);
/* Whether their spans overlap, or are at most `slack` apart. False if either is empty. */
bool tally_meets(const struct tally *a, const struct tally *b, timestamp slack);
/* Whether a pass surely fell between the first and the last failure. Passes only before and after
 * do not show that, since the fault may have come and gone. */
bool tally_is_amid(const struct tally *passed, const struct tally *failed);

/* For qsort; FRAME_NONE comes last. */
int frame_compare(const void *a, const void *b);
void impact_add_frame(struct impact *impact, frame_id frame);
/* `first_file` is added to the file of each of the other's frames. */
void impact_merge(struct impact *impact, const struct impact *other, uint32_t first_file,
                  struct arena *arena);
struct example example_copy(const struct example *example, uint32_t first_file,
                            struct arena *arena);

static inline bool node_equal(const struct node *a, const struct node *b)
{
    return address_equal(&a->address, &b->address) && a->recursive == b->recursive &&
           (a->nsid == b->nsid || strcmp(a->nsid, b->nsid) == 0);
}

static inline bool node_is_known(const struct node *node)
{
    return node->address.family != ADDRESS_NONE;
}

extern const struct node node_none;

int node_compare(const struct node *a, const struct node *b);
struct node node_copy(const struct node *node, struct arena *arena);
/* As name_compare, with NULL last. */
int zone_compare(const uint8_t *a, const uint8_t *b);

/* Keeps the greater shift. */
void symptom_add_shift(struct symptom *symptom, int64_t shift);
struct symptom symptom_copy(const struct symptom *symptom, struct arena *arena);
/* Adds all but the other's code, zone and node. */
void symptom_merge(struct symptom *symptom, const struct symptom *other, uint32_t first_file,
                   struct arena *arena);

/* The earlier of two times that come after `limit`, or 0. */
timestamp earliest_after(timestamp limit, timestamp a, timestamp b);
