#include "validate/borrow/lenders.h"

#include <stdlib.h>

#include "base/hash.h"
#include "base/map.h"
#include "base/memory.h"
#include "decode/edns.h"
#include "decode/name.h"
#include "validate/borrow/loan.h"
#include "validate/bounds.h"
#include "validate/rrset_content.h"
#include "validate/shape.h"

enum {
    /* The allocator's header, and for an entry its slots in the map. */
    BLOCK_OVERHEAD = 48,
    FIRST_SWEEP_BYTES = 1 << 20,
    /* In place of a type, for an NXDOMAIN; and of an RRset's hash, for either denial. */
    NO_TYPE = 0,
    NO_DATA = 0,
};

struct lender {
    uint64_t number; /* in order of arrival */
    frame_id frame;
    timestamp time;
    struct address server;
    struct address client;
    uint32_t references;
    uint16_t size;
    bool tailored; /* to a client's subnet (RFC 7871), so that others get other data */
    uint8_t wire[];
};

/* A statement is what a response says of one name and type. Each has an entry under its subject and
 * content together, for borrowers. The latest on each subject has another under its subject alone,
 * to hold a resolver's answers against. */
struct statement {
    uint64_t subject;
    uint64_t content;
};

struct entry {
    uint64_t key;
    uint64_t content;
    timestamp end;
    struct lender *lender;
};

struct lenders {
    struct map entries;
    size_t limit;
    size_t bytes;
    size_t sweep_at;
    uint64_t lender_count;
    uint64_t dropped;
    struct text scratch;
};

struct lenders *lenders_create(size_t limit)
{
    struct lenders *lenders = memory_zeroed(1, sizeof *lenders);
    lenders->limit = limit;
    lenders->sweep_at = MIN_OF(limit, (size_t)FIRST_SWEEP_BYTES);
    return lenders;
}

uint64_t lenders_dropped(const struct lenders *lenders)
{
    return lenders->dropped;
}

static void release(struct lenders *lenders, struct lender *lender)
{
    if (lender == NULL || --lender->references > 0)
        return;
    lenders->bytes -= sizeof *lender + lender->size + BLOCK_OVERHEAD;
    free(lender);
}

/* Entries for borrowers have odd keys. */
static uint64_t key_of(struct statement statement)
{
    return hash_number(statement.content, statement.subject) | 1;
}

static uint64_t subject_of(const uint8_t *name, uint16_t type)
{
    return hash_number(type, name_hash(name)) & ~UINT64_C(1);
}

/* Drops what has run out, and all from lenders before `first`. Returns the first that is left. */
static uint64_t sweep(struct lenders *lenders, timestamp now, uint64_t first)
{
    struct map old = lenders->entries;
    lenders->entries = (struct map){0};
    uint64_t oldest = lenders->lender_count;
    size_t cursor = 0;
    for (struct entry *entry; (entry = map_next(&old, &cursor)) != NULL;) {
        if (entry->end > now && entry->lender->number >= first) {
            map_insert(&lenders->entries, entry->key, entry);
            oldest = MIN_OF(oldest, entry->lender->number);
            continue;
        }
        lenders->dropped += entry->end > now && (entry->key & 1) != 0;
        lenders->bytes -= sizeof *entry + BLOCK_OVERHEAD;
        release(lenders, entry->lender);
        free(entry);
    }
    map_free(&old);
    return oldest;
}

/* Goes well under the limit, so that sweeps are rare. */
static void make_room(struct lenders *lenders, timestamp now)
{
    uint64_t oldest = sweep(lenders, now, 0);
    while (lenders->bytes > lenders->limit / 4 * 3)
        oldest = sweep(lenders, now, oldest + (lenders->lender_count - oldest) / 4 + 1);
    lenders->sweep_at = MIN_OF(lenders->limit, 2 * lenders->bytes + FIRST_SWEEP_BYTES);
}

void lenders_destroy(struct lenders *lenders)
{
    if (lenders == NULL)
        return;
    sweep(lenders, INT64_MAX, 0);
    text_free(&lenders->scratch);
    free(lenders);
}

static bool has_key(const void *item, const void *key)
{
    return ((const struct entry *)item)->key == *(const uint64_t *)key;
}

static struct entry *find(const struct lenders *lenders, uint64_t key)
{
    return map_find(&lenders->entries, key, has_key, &key);
}

static struct statement of_rrset(struct lenders *lenders, const struct rrset *rrset)
{
    return (struct statement){subject_of(rrset->owner, rrset->type),
                              rrset_content_hash(rrset, &lenders->scratch)};
}

static bool is_denial(const struct validation *validation)
{
    return validation->shape == SHAPE_NXDOMAIN || validation->shape == SHAPE_NODATA;
}

static struct statement of_denial(const uint8_t *name, uint16_t type)
{
    return (struct statement){subject_of(name, type), NO_DATA};
}

/* One response as it is offered. It is copied only if it brings something new. */
struct offered {
    const struct message *message;
    const struct exchange *exchange;
    struct lender *copy;
};

static struct lender *take_copy(struct lenders *lenders, struct offered *offer)
{
    const struct message *message = offer->message;
    const struct exchange *exchange = offer->exchange;
    if (offer->copy == NULL) {
        struct edns_option subnet;
        offer->copy = memory_alloc(sizeof *offer->copy + message->size);
        *offer->copy =
            (struct lender){.number = lenders->lender_count++,
                            .frame = exchange->frame,
                            .time = exchange->time,
                            .server = exchange->server,
                            .client = exchange->client,
                            .size = (uint16_t)message->size,
                            .tailored = edns_find(&message->edns, EDNS_CLIENT_SUBNET, &subnet)};
        memcpy(offer->copy->wire, message->wire, message->size);
        lenders->bytes += sizeof *offer->copy + message->size + BLOCK_OVERHEAD;
    }
    offer->copy->references++;
    return offer->copy;
}

static void put(struct lenders *lenders, struct offered *offer, struct entry new)
{
    struct entry *entry = find(lenders, new.key);
    /* A cache's copy runs out when the original does, give or take its rounding. */
    if (entry != NULL && entry->content == new.content &&new.end <= entry->end + SECOND &&
        offer->exchange->time + SECOND < entry->end)
        return;
    if (entry == NULL) {
        entry = memory_zeroed(1, sizeof *entry);
        map_insert(&lenders->entries, new.key, entry);
        lenders->bytes += sizeof *entry + BLOCK_OVERHEAD;
    }
    new.lender = take_copy(lenders, offer);
    release(lenders, entry->lender);
    *entry = new;
}

static void add(struct lenders *lenders, struct offered *offer, struct statement statement,
                uint32_t ttl, bool is_answer)
{
    const timestamp end = loan_end(offer->exchange->time, ttl);
    put(lenders, offer, (struct entry){key_of(statement), statement.content, end, NULL});
    /* Other sections do not replace what a resolver has cached (RFC 2181 §5.4.1). */
    if (is_answer)
        put(lenders, offer, (struct entry){statement.subject, statement.content, end, NULL});
}

/* A resolver answers later questions from all that it has validated, the NS RRset of an authority
 * section included. */
static bool may_lend(const struct rrset_status *status, const struct validation *validation)
{
    if (status->signatures != SIGNATURES_VALID ||
        (rrset_is_denial(status->rrset) && status->rrset->section != SECTION_ANSWER))
        return false;
    return (status->link != NULL ? status->link->verdict : validation->verdict) == VERDICT_SECURE;
}

static void add_denial(struct lenders *lenders, struct offered *offer,
                       const struct proof_link *denial)
{
    if (denial->kind != LINK_DENIAL || denial->denied == DENIED_CLOSER_NAME ||
        denial->verdict != VERDICT_SECURE || denial->denial == NULL)
        return;
    add(lenders, offer,
        of_denial(denial->name, denial->denied == DENIED_NAME ? NO_TYPE : denial->type),
        proof_link_ttl(denial), true);
}

void lenders_offer(struct lenders *lenders, const struct message *message,
                   const struct exchange *exchange, const struct validation *validation)
{
    if (validation->signatures == SIGNATURES_ABSENT || validation->shape == SHAPE_TRANSFER ||
        (validation->verdict != VERDICT_SECURE && validation->verdict != VERDICT_INSECURE))
        return;
    struct offered offer = {message, exchange, NULL};
    for (size_t i = 0; i < validation->rrset_count; i++) {
        const struct rrset_status *status = &validation->rrsets[i];
        if (!may_lend(status, validation))
            continue;
        const struct proof_link *link = status->link;
        add(lenders, &offer, of_rrset(lenders, status->rrset),
            link != NULL ? proof_link_ttl(link) : status->rrset->ttl,
            link != NULL && status->rrset->section == SECTION_ANSWER);
    }
    for (size_t i = 0; is_denial(validation) && i < validation->part_count; i++)
        add_denial(lenders, &offer, validation->parts[i]);
    if (lenders->bytes > lenders->sweep_at)
        make_room(lenders, exchange->time);
}

/* One response that looks for lenders. */
struct borrower {
    const struct message *message;
    const struct exchange *exchange;
    timestamp asked;
    const struct lender *found[LIMIT_LOANS];
    size_t count;
    struct rewrite rewrite;
};

static const struct entry *find_live(const struct lenders *lenders, const struct borrower *borrower,
                                     uint64_t key)
{
    const struct entry *entry = find(lenders, key);
    return entry != NULL && borrower->exchange->time < entry->end ? entry : NULL;
}

static bool take_lender(const struct lenders *lenders, struct borrower *borrower,
                        struct statement statement)
{
    const struct entry *entry = find_live(lenders, borrower, key_of(statement));
    if (entry == NULL)
        return false;
    size_t i = 0;
    while (i < borrower->count && borrower->found[i] != entry->lender)
        i++;
    if (i == borrower->count && i < LIMIT_LOANS)
        borrower->found[borrower->count++] = entry->lender;
    return true;
}

/* A resolver often asks from another address than the one that it answers on. Then only what came
 * while its client waited is taken to have been for it. */
static bool was_given_to_sender(const struct lender *lender, const struct borrower *borrower)
{
    const struct exchange *exchange = borrower->exchange;
    if (lender->tailored || address_equal(&lender->server, &exchange->server))
        return false;
    return address_equal(&lender->client, &exchange->server) ||
           (lender->time >= borrower->asked && !address_equal(&lender->client, &exchange->client));
}

/* No lender says what the borrower does of `name`. Did one say something else? */
static void look_for_rewrite(const struct lenders *lenders, struct borrower *borrower,
                             const uint8_t *name, struct statement said)
{
    const uint16_t types[] = {borrower->message->qtype, TYPE_CNAME, NO_TYPE};
    for (size_t i = 0; i < COUNT_OF(types) && borrower->rewrite.given == FRAME_NONE; i++) {
        const struct entry *given = find_live(lenders, borrower, subject_of(name, types[i]));
        if (given == NULL || (given->key == said.subject && given->content == said.content))
            continue;
        /* That a name has no CNAME says nothing of its other types. */
        const bool aside = i == 1 && given->content == NO_DATA && said.subject != given->key;
        if (!aside && was_given_to_sender(given->lender, borrower))
            borrower->rewrite = (struct rewrite){given->lender->frame, name};
    }
}

static void seek_for_rrset(struct lenders *lenders, struct borrower *borrower,
                           const struct rrset_status *status)
{
    const struct rrset *rrset = status->rrset;
    const bool is_answer = rrset->section == SECTION_ANSWER && status->link != NULL;
    if (rrset->signature_count > 0 ||
        (is_answer ? status->link->verdict != VERDICT_INDETERMINATE : rrset->type != TYPE_SOA))
        return;
    const struct statement said = of_rrset(lenders, rrset);
    const bool asked_for = rrset->type == borrower->message->qtype || rrset->type == TYPE_CNAME;
    if (!take_lender(lenders, borrower, said) && is_answer && asked_for)
        look_for_rewrite(lenders, borrower, rrset->owner, said);
}

/* Resolvers turn a compact denial into an NXDOMAIN, and back (RFC 9824 §5), so either kind of
 * lender may have the proof. */
static void seek_for_denial(const struct lenders *lenders, struct borrower *borrower,
                            const uint8_t *name)
{
    const struct statement no_name = of_denial(name, NO_TYPE);
    const struct statement no_type = of_denial(name, borrower->message->qtype);
    const bool nxdomain = borrower->message->rcode == RCODE_NXDOMAIN;
    if (take_lender(lenders, borrower, nxdomain ? no_name : no_type))
        return;
    take_lender(lenders, borrower, nxdomain ? no_type : no_name);
    look_for_rewrite(lenders, borrower, name, nxdomain ? no_name : no_type);
}

static void attach_loans(struct lenders *lenders, const struct borrower *borrower,
                         struct exchange *exchange, struct arena *arena)
{
    struct text *loans = &lenders->scratch;
    text_clear(loans);
    for (size_t i = 0; i < borrower->count; i++) {
        const struct lender *lender = borrower->found[i];
        loan_append(loans, &(struct loan){lender->frame, lender->time, lender->wire, lender->size});
    }
    exchange->loans = arena_copy(arena, loans->data, loans->size);
    exchange->loans_size = (uint32_t)loans->size;
}

struct rewrite lenders_lend(struct lenders *lenders, const struct message *message,
                            struct exchange *exchange, const struct validation *validation,
                            timestamp asked, struct arena *arena)
{
    if (validation->verdict != VERDICT_INDETERMINATE || lenders->entries.count == 0 ||
        (validation->shape != SHAPE_ANSWER && !is_denial(validation)) ||
        response_wants_dnssec(message, exchange))
        return (struct rewrite){FRAME_NONE, NULL};
    struct borrower borrower = {.message = message, .exchange = exchange, .asked = asked};
    for (size_t i = 0; i < validation->rrset_count; i++)
        seek_for_rrset(lenders, &borrower, &validation->rrsets[i]);
    if (is_denial(validation))
        seek_for_denial(lenders, &borrower, validation->final_name);
    if (borrower.count > 0)
        attach_loans(lenders, &borrower, exchange, arena);
    return borrower.rewrite;
}
