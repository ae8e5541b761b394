#include "validate/borrow/borrow.h"

#include "decode/name.h"
#include "validate/borrow/loan.h"
#include "validate/borrow/proof_spans.h"
#include "validate/chain/data.h"
#include "validate/phrase.h"
#include "validate/rrset_content.h"
#include "validate/shape.h"

/* A lender's records, and where they were seen. For --keys, `origin` is zero. */
struct lent {
    struct origin origin;
    struct rrset_list rrsets;
};

static void read_loans(struct judged_message *judged)
{
    const struct exchange *exchange = judged->exchange;
    struct arena *arena = judged->judge->arena;
    if (judged->lent != NULL || exchange->loans_size == 0)
        return;
    struct reader loans = reader_over(exchange->loans, exchange->loans_size);
    for (struct loan loan; loan_read(&loans, &loan);) {
        struct message message;
        if (!message_parse(&message, loan.wire, loan.size, arena))
            continue;
        judged->lent = arena_extend(arena, judged->lent, judged->lent_count, sizeof *judged->lent);
        judged->lent[judged->lent_count++] = (struct lent){
            {loan.frame, loan.time}, rrsets_group(message.records, message.record_count, arena)};
    }
}

/* It was secure when it was seen, and both its TTL and its signatures last until now. */
static bool can_lend(const struct judged_message *judged, const struct proof_link *link)
{
    const struct judge *judge = judged->judge;
    return link != NULL && link->verdict == VERDICT_SECURE &&
           link_signatures_in_date(link, judge->date) &&
           (link->frame == FRAME_NONE ||
            judge->origin.seen < loan_end(link->seen, proof_link_ttl(link)));
}

static void add_borrowed(struct judged_message *judged, const struct proof_link *link)
{
    judged_add_part(judged, link);
    judged->has_borrowed = true;
}

static struct denial_request request_with(struct denial_request request, const struct lent *lent,
                                          struct arena *arena)
{
    const struct rrset_selection denials = response_denials(&lent->rrsets, arena);
    request.rrsets = denials.items;
    request.rrset_count = denials.count;
    request.soa = NULL;
    request.origin = lent->origin;
    request.of_response = false;
    return request;
}

/* By the records of a lender, or else by those that the evidence has. NULL if neither proves it. */
static const struct proof_link *prove(struct judged_message *judged,
                                      const struct denial_request *request, const uint8_t *zone)
{
    for (size_t i = 0; i < judged->lent_count; i++) {
        const struct lent *lent = &judged->lent[i];
        const struct denial_request asked = request_with(*request, lent, judged->judge->arena);
        if (asked.rrset_count == 0)
            continue;
        struct judge then;
        judge_begin_aside(&then, judged->judge, lent->origin);
        const struct proof_link *link = denial_judge(&then, &asked);
        judge_end_aside(&then, judged->judge);
        if (can_lend(judged, link) && (zone == NULL || name_equal(link->zone, zone)))
            return link;
    }
    return proof_spans_prove(judged->judge, request, zone);
}

static const struct proof_link *borrow_from(struct judged_message *judged, const struct rrset *own,
                                            const struct rrset *signed_copy, struct origin origin)
{
    struct judge *judge = judged->judge;
    if (signed_copy->signature_count == 0 ||
        !rrset_same_records(own, signed_copy, &judge->validator->scratch))
        return NULL;
    struct judge then;
    judge_begin_aside(&then, judge, origin.frame != FRAME_NONE ? origin : judge->origin);
    const struct proof_link *link = any_rrset_judge(&then, signed_copy, origin);
    judge_end_aside(&then, judge);
    if (!can_lend(judged, link))
        return NULL;
    /* RFC 4035 §5.3.4: an expanded wildcard needs its proof too. */
    const struct denial_request request = {.goal = GOAL_WILDCARD,
                                           .name = own->owner,
                                           .type = own->type,
                                           .encloser = data_wildcard_encloser(link)};
    const struct proof_link *proof = request.encloser ? prove(judged, &request, link->zone) : NULL;
    if (request.encloser != NULL && proof == NULL)
        return NULL;
    add_borrowed(judged, link);
    if (proof != NULL)
        add_borrowed(judged, proof);
    judged_status(judged, own)->link = link;
    return link;
}

const struct proof_link *borrow_rrset(struct judged_message *judged, const struct rrset *rrset)
{
    struct judge *judge = judged->judge;
    const struct proof_link *link = NULL;
    read_loans(judged);
    for (size_t i = 0; i < judged->lent_count && link == NULL; i++) {
        const struct lent *lent = &judged->lent[i];
        for (enum section section = 0; section < SECTION_COUNT && link == NULL; section++) {
            const struct rrset *copy =
                rrsets_find(&lent->rrsets, section, rrset->owner, rrset->type);
            link = copy != NULL ? borrow_from(judged, rrset, copy, lent->origin) : NULL;
        }
    }
    const struct given_rrset *given =
        link == NULL ? given_find(&judge->evidence->given, rrset, &judge->validator->scratch)
                     : NULL;
    for (size_t i = 0; given != NULL && i < given->count && link == NULL; i++)
        link = borrow_from(judged, rrset, pooled_unpack(given->copies[i], judge->arena, NULL),
                           (struct origin){0});
    return link;
}

const struct proof_link *borrow_denial(struct judged_message *judged,
                                       const struct denial_request *request)
{
    read_loans(judged);
    /* Its SOA must borrow too, and in most captures nothing could lend that. */
    if (request->soa != NULL && judged->lent_count == 0 &&
        judged->judge->evidence->given.rrsets.count == 0)
        return NULL;
    const struct proof_link *link =
        prove(judged, request, request->soa ? request->soa->owner : NULL);
    if (link != NULL)
        add_borrowed(judged, link);
    return link;
}

static void cite(struct finding *finding, const struct proof_link *link, frame_id own, bool *given)
{
    for (size_t i = 0; link->denial != NULL && i < link->denial->support_count; i++)
        cite(finding, link->denial->supports[i], own, given);
    if (link->verdict != VERDICT_SECURE || link->check.signature == NULL || link->frame == own)
        return;
    finding_add_frame(finding, link->frame);
    *given |= link->frame == FRAME_NONE;
}

void borrow_explain(struct judged_message *judged)
{
    const struct validation *validation = judged->validation;
    struct judge *judge = judged->judge;
    if (!judged->has_borrowed || validation->verdict > VERDICT_INSECURE)
        return;
    struct finding cited = {.frame_count = 0};
    bool given = false;
    for (size_t i = 0; i < validation->part_count; i++)
        cite(&cited, validation->parts[i], judged->exchange->frame, &given);
    const char *sources = given ? phrase_frame(judge, FRAME_NONE) : NULL;
    for (size_t i = cited.frame_count; i-- > 0;) {
        const char *frame = phrase_frame(judge, cited.frames[i]);
        const bool second_last = i + 2 == (size_t)cited.frame_count + given;
        sources = sources == NULL ? frame
                                  : arena_printf(judge->arena, "%s%s%s", frame,
                                                 second_last ? " and " : ", ", sources);
    }
    const struct finding_site site = {.arena = judge->arena, .list = &judged->remarks};
    struct finding *finding =
        finding_raise(site, FINDING_SIGNATURES_BORROWED,
                      "the query did not set DO, but the same data is signed in %s", sources);
    for (size_t i = 0; i < cited.frame_count; i++)
        finding_add_frame(finding, cited.frames[i]);
}
