#include "validate/chain/spans.h"

#include "decode/name.h"
#include "validate/chain/sighting.h"
#include "validate/chain/span_search.h"
#include "validate/denial/prover.h"

struct search {
    struct judge *judge;
    const struct span_list *list;
    struct denial_request request;
    bool fall_back;
    const struct proof_link *best;
};

/* Keeps what the span proves of the name, if it is the nearest in time so far (docs/verdicts.md,
 * rule 3b). */
static void try_span(struct search *search, const struct sighting_log *log)
{
    struct judge *judge = search->judge;
    const struct proof_link *span = span_authentic(search->judge, log, search->fall_back);
    const timestamp now = judge->origin.seen;
    if (span == NULL || (search->best != NULL &&
                         time_apart(search->best->seen, now) <= time_apart(span->seen, now)))
        return;
    const struct proof_link *link = denial_from_spans(judge, &search->request, &span, 1);
    if (link != NULL)
        search->best = link;
}

static void try_spans_before(struct search *search, const uint8_t *owner)
{
    const size_t rank = span_list_rank(search->list, owner);
    for (size_t back = 1; back <= MIN_OF(search->list->count, SPAN_OWNERS_TRIED); back++)
        try_span(search, span_before(search->list, rank, back));
}

static const struct sighting_log *span_at(const struct span_list *list, const uint8_t *owner)
{
    const size_t rank = span_list_rank(list, owner);
    const struct sighting_log *nearest = rank > 0 ? list->logs[rank - 1] : NULL;
    return nearest != NULL && name_equal(nearest->name, owner) ? nearest : NULL;
}

/* RFC 5155 §8.3: the closest encloser's NSEC3 must be authentic, and show neither a DNAME nor a
 * delegation, since the zone has no say below those. `log` may be NULL. */
static bool may_enclose(struct search *search, const struct sighting_log *log)
{
    const struct proof_link *span = span_authentic(search->judge, log, false);
    if (span == NULL)
        span = span_authentic(search->judge, log, true);
    struct nsec3 fields;
    return span != NULL && span->type == TYPE_NSEC3 &&
           nsec3_read(span->rrset->records[0], &fields) &&
           !type_bitmap_has(&fields.types, TYPE_DNAME) && !types_show_delegation(&fields.types);
}

/* A span that only covers the name needs the closest encloser's record beside it (RFC 5155 §8.3).
 * Without that only a match can serve, and no hashes are spent on the others. */
static void try_hashed(struct search *search, const struct nsec3 *parameters,
                       const uint8_t *encloser)
{
    uint8_t owner[NAME_SIZE_MAX];
    const bool enclosed =
        encloser != NULL &&
        span_hashed_owner(search->judge, search->list, parameters, encloser, owner) &&
        may_enclose(search, span_at(search->list, owner));
    search->request.encloser = enclosed ? encloser : NULL;
    if (!span_hashed_owner(search->judge, search->list, parameters, search->request.name, owner))
        return;
    if (enclosed)
        try_spans_before(search, owner);
    else
        try_span(search, span_at(search->list, owner));
}

const struct proof_link *spans_locate(struct judge *judge, const uint8_t *name,
                                      const struct proof_link *parent, bool fall_back)
{
    /* Only the closest secure zone above the name can speak for it. */
    const struct proof_link *known = parent;
    while (known != NULL && known->verdict != VERDICT_SECURE)
        known = known->above;
    if (known == NULL)
        return NULL;
    const uint8_t *zone = known->kind == LINK_NO_CUT ? known->zone : known->name;
    struct search search = {
        .judge = judge,
        .list = store_spans(judge->evidence, zone),
        .request = {.goal = GOAL_CUT, .name = name, .type = TYPE_DS},
        .fall_back = fall_back,
    };
    if (search.list == NULL)
        return NULL;
    /* If the parent is known to be in that zone, it may be the closest encloser. */
    const uint8_t *encloser = known == parent ? name_parent(name) : NULL;
    /* The hash parameters come from the spans themselves. While a zone changes its salt, or between
     * NSEC and NSEC3, it has two kinds, and the two ends of the list are a cheap sample. */
    struct nsec3 first;
    struct nsec3 last;
    const bool first_hashed = span_parameters(judge, search.list->logs[0], &first);
    const bool last_hashed =
        span_parameters(judge, search.list->logs[search.list->count - 1], &last);
    if (first_hashed)
        try_hashed(&search, &first, encloser);
    if (last_hashed && !(first_hashed && nsec3_same_parameters(&first, &last)))
        try_hashed(&search, &last, encloser);
    if (!first_hashed || !last_hashed)
        try_spans_before(&search, name);
    return search.best;
}
