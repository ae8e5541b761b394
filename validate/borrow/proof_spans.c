#include "validate/borrow/proof_spans.h"

#include "decode/name.h"
#include "validate/chain/span_search.h"

enum {
    /* The closest encloser, the next closer name and the wildcard (RFC 5155 §7.2.2). */
    SPANS_MAX = 3,
};

struct selection {
    struct judge *judge;
    const struct span_list *list;
    const struct nsec3 *parameters; /* NULL for NSEC */
    const struct proof_link *spans[SPANS_MAX];
    size_t count;
};

static const struct proof_link *lendable(const struct selection *selection,
                                         const struct sighting_log *log)
{
    const struct proof_link *span = span_authentic(selection->judge, log, false);
    if (span != NULL || log == NULL || !log->from_keys)
        return span && link_signatures_in_date(span, selection->judge->date) ? span : NULL;
    /* Of several versions, one that the capture showed long ago may be the one that was found. */
    span = span_authentic(selection->judge, log, true);
    return span != NULL && (span->frame == FRAME_NONE || !log->changes) ? span : NULL;
}

/* The span that matches the name, or else the nearest before it; NULL if there is none. */
static const struct proof_link *span_for(const struct selection *selection, const uint8_t *name,
                                         bool *matches)
{
    const struct span_list *list = selection->list;
    uint8_t hashed[NAME_SIZE_MAX];
    *matches = false;
    if (selection->parameters != NULL &&
        !span_hashed_owner(selection->judge, list, selection->parameters, name, hashed))
        return NULL;
    const uint8_t *owner = selection->parameters != NULL ? hashed : name;
    const size_t rank = span_list_rank(list, owner);
    const struct proof_link *span = NULL;
    for (size_t back = 1; back <= MIN_OF(list->count, SPAN_OWNERS_TRIED) && span == NULL; back++)
        span = lendable(selection, span_before(list, rank, back));
    *matches = span != NULL && name_equal(span->name, owner);
    return span;
}

static void select_span(struct selection *selection, const struct proof_link *span)
{
    if (span != NULL)
        selection->spans[selection->count++] = span;
}

/* The closest ancestor that the span's two ends show to exist (RFC 4035 §5.4). */
static const uint8_t *encloser_by_nsec(const struct proof_link *span, const uint8_t *name)
{
    struct nsec fields;
    if (span == NULL || !nsec_read(span->rrset->records[0], &fields))
        return NULL;
    return name_suffix(
        name, MAX_OF(name_common_labels(name, span->name), name_common_labels(name, fields.next)));
}

/* RFC 5155 §8.3: goes up until a span matches. `next_closer` is the name's own, to begin with. */
static const uint8_t *select_encloser(struct selection *selection, const uint8_t *name,
                                      const struct proof_link *next_closer)
{
    while (name_is_below(name, selection->list->zone)) {
        bool matches = false;
        name = name_parent(name);
        const struct proof_link *span = span_for(selection, name, &matches);
        if (matches) {
            select_span(selection, span);
            select_span(selection, next_closer);
            return name;
        }
        next_closer = span;
    }
    return NULL;
}

/* Only picks the likely records: whether they prove anything is the prover's to say. */
static void select_proof(struct selection *selection, const struct denial_request *request)
{
    const bool wildcard = request->goal == GOAL_WILDCARD;
    const uint8_t *name = wildcard && selection->parameters != NULL
                              ? name_suffix(request->name, name_labels(request->encloser) + 1)
                              : request->name;
    bool matches = false;
    const struct proof_link *span = span_for(selection, name, &matches);
    if (matches || wildcard || selection->parameters == NULL)
        select_span(selection, span);
    if (matches || wildcard)
        return;
    const uint8_t *encloser = selection->parameters != NULL ? select_encloser(selection, name, span)
                                                            : encloser_by_nsec(span, name);
    uint8_t source[NAME_SIZE_MAX];
    if (encloser == NULL || !name_is_below(name, encloser))
        return;
    wildcard_below(source, encloser);
    select_span(selection, span_for(selection, source, &matches));
}

static const struct proof_link *prove_in(struct judge *judge, const struct denial_request *request,
                                         const uint8_t *zone)
{
    struct selection selection = {.judge = judge, .list = store_spans(judge->evidence, zone)};
    if (selection.list == NULL)
        return NULL;
    struct nsec3 parameters;
    if (span_parameters(judge, selection.list->logs[0], &parameters))
        selection.parameters = &parameters;
    select_proof(&selection, request);
    const struct proof_link *link =
        selection.count > 0 ? denial_from_spans(judge, request, selection.spans, selection.count)
                            : NULL;
    return link != NULL && link->verdict == VERDICT_SECURE ? link : NULL;
}

const struct proof_link *
proof_spans_prove(struct judge *judge, const struct denial_request *request, const uint8_t *zone)
{
    if (zone != NULL)
        return prove_in(judge, request, zone);
    const struct proof_link *link = NULL;
    for (zone = request->name; zone != NULL && link == NULL; zone = name_parent(zone))
        link = prove_in(judge, request, zone);
    return link;
}
