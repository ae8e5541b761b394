#include "analyze/index/index_excerpt.h"

#include <stdlib.h>

#include "base/hash.h"
#include "base/map.h"
#include "base/memory.h"
#include "decode/dnssec.h"
#include "decode/name.h"

enum {
    PAGE_BITS = 4096,
    /* Names and clients are kept as hashes this wide. A collision only adds a message. */
    HASH_BITS = 27,
};

struct page {
    uint64_t number;
    uint8_t bits[PAGE_BITS / 8];
};

struct excerpt {
    struct analysis *analysis;
    struct index *index;
    struct index_span span;
    uint64_t next; /* passes run backwards, as what a message refers to mostly precedes it */
    bool grew;     /* in this pass */

    /* Sets of numbers, each a map of pages. */
    struct map rows;
    struct map frames;
    struct map names;
    struct map clients;      /* that got a reply to no query */
    struct map clients_seen; /* those of them that have a query in the excerpt */
    struct arena pages;
    struct arena scratch;
};

static bool page_matches(const void *item, const void *key)
{
    return ((const struct page *)item)->number == *(const uint64_t *)key;
}

static struct page *page_of(const struct map *set, uint64_t value)
{
    const uint64_t number = value / PAGE_BITS;
    return map_find(set, hash_number(number, 0), page_matches, &number);
}

static bool set_has(const struct map *set, uint64_t value)
{
    const struct page *page = page_of(set, value);
    return page != NULL && (page->bits[value % PAGE_BITS / 8] >> value % 8 & 1) != 0;
}

static void set_add(struct excerpt *excerpt, struct map *set, uint64_t value)
{
    struct page *page = page_of(set, value);
    if (page == NULL) {
        page = arena_zeroed(&excerpt->pages, 1, sizeof *page);
        page->number = value / PAGE_BITS;
        map_insert(set, hash_number(page->number, 0), page);
    }
    page->bits[value % PAGE_BITS / 8] |= (uint8_t)(1U << value % 8);
}

static uint64_t key_of(const void *bytes, size_t size)
{
    return hash_stable(bytes, size) % (UINT64_C(1) << HASH_BITS);
}

static uint64_t key_of_name(const uint8_t *name)
{
    uint8_t lower[NAME_SIZE_MAX];
    return key_of(lower, name_lower(lower, name));
}

static uint64_t key_of_client(const struct observation *observation)
{
    return key_of(&observation->exchange.client, sizeof observation->exchange.client);
}

struct excerpt *excerpt_create(struct analysis *analysis, struct index *index)
{
    struct excerpt *excerpt = memory_zeroed(1, sizeof *excerpt);
    excerpt->analysis = analysis;
    excerpt->index = index;
    excerpt->span = index_span(index);
    excerpt->next = excerpt->span.end;
    return excerpt;
}

void excerpt_destroy(struct excerpt *excerpt)
{
    if (excerpt == NULL)
        return;
    map_free(&excerpt->rows);
    map_free(&excerpt->frames);
    map_free(&excerpt->names);
    map_free(&excerpt->clients);
    map_free(&excerpt->clients_seen);
    arena_free(&excerpt->pages);
    arena_free(&excerpt->scratch);
    free(excerpt);
}

static void add_frames(struct excerpt *excerpt, const frame_id *frames, size_t count)
{
    for (size_t i = 0; i < count; i++)
        set_add(excerpt, &excerpt->frames, frames[i]);
}

static void add_name(struct excerpt *excerpt, const uint8_t *name)
{
    for (; name != NULL; name = name_parent(name))
        set_add(excerpt, &excerpt->names, key_of_name(name));
}

static void add_names(struct excerpt *excerpt, const struct message *message)
{
    add_name(excerpt, message->qname);
    for (size_t i = 0; i < message->record_count; i++) {
        const struct record *record = &message->records[i];
        struct rrsig signature;
        if (record->section != SECTION_ADDITIONAL)
            add_name(excerpt, record->owner);
        if ((record->type == TYPE_RRSIG || record->type == TYPE_SIG) &&
            rrsig_read(record, &signature))
            add_name(excerpt, signature.signer);
    }
}

/* A proof may use NSEC records from responses about other names, so add its frames too. */
static void add_proof(struct excerpt *excerpt, struct observation observation)
{
    analysis_hold(excerpt->analysis);
    if (analysis_judge(excerpt->analysis, &observation, &excerpt->scratch)) {
        const struct validation *validation = &observation.validation;
        size_t count = 0;
        const struct proof_row *rows =
            proof_tree(validation->parts, validation->part_count, &excerpt->scratch, &count);
        for (size_t i = 0; i < count; i++)
            add_frames(excerpt, &rows[i].link->frame, 1);
        add_name(excerpt, validation->final_name);
    }
    analysis_release(excerpt->analysis);
}

static void take(struct excerpt *excerpt, uint64_t row, const struct observation *observation)
{
    const struct pairing *pairing = &observation->pairing;
    const frame_id related[] = {observation->event.frame, pairing->query_frame,
                                pairing->first_reply, pairing->truncated_frame};
    const struct finding_list *findings = &observation->validation.findings;
    excerpt->grew = true;
    set_add(excerpt, &excerpt->rows, row);
    add_frames(excerpt, related, COUNT_OF(related));
    add_frames(excerpt, observation->event.parts, observation->event.part_count);
    add_frames(excerpt, observation->upstream, observation->upstream_count);
    for (size_t i = 0; i < findings->count; i++)
        add_frames(excerpt, findings->items[i]->frames, findings->items[i]->frame_count);
    add_names(excerpt, &observation->message);
    if (!observation_is_response(observation)) {
        if (set_has(&excerpt->clients, key_of_client(observation)))
            set_add(excerpt, &excerpt->clients_seen, key_of_client(observation));
        return;
    }
    if (pairing->state == PAIRING_UNSOLICITED)
        set_add(excerpt, &excerpt->clients, key_of_client(observation));
    add_proof(excerpt, *observation);
}

void excerpt_add(struct excerpt *excerpt, uint64_t row)
{
    struct observation observation;
    arena_reset(&excerpt->scratch);
    if (index_read(excerpt->index, row, &observation, &excerpt->scratch))
        take(excerpt, row, &observation);
}

static bool needs_name(const struct excerpt *excerpt, const uint8_t *name)
{
    return set_has(&excerpt->names, key_of_name(name));
}

static bool is_chain_type(uint16_t type)
{
    return type == TYPE_DNSKEY || type == TYPE_KEY || type == TYPE_DS;
}

/* Keeps every response with keys or DS records of a wanted zone, not only the one that a proof
 * used: all of them together decide which version is in force. */
static bool is_evidence(const struct excerpt *excerpt, const struct observation *observation)
{
    const struct message *message = &observation->message;
    const bool referral = observation->validation.shape == SHAPE_REFERRAL;
    if (message->qname && is_chain_type(message->qtype) && needs_name(excerpt, message->qname))
        return true;
    for (size_t i = 0; i < message->record_count; i++) {
        const struct record *record = &message->records[i];
        if ((is_chain_type(record->type) || (referral && record->type == TYPE_NS)) &&
            needs_name(excerpt, record->owner))
            return true;
    }
    return false;
}

static bool is_needed(const struct excerpt *excerpt, const struct observation *observation)
{
    if (excerpt_has_frame(excerpt, observation->event.frame))
        return true;
    if (observation_is_response(observation))
        return is_evidence(excerpt, observation);
    /* A reply without a query counts as forged only if the capture shows other queries of its
     * client. So one such query must be saved too, or the verdicts would change. */
    const uint64_t client = key_of_client(observation);
    return set_has(&excerpt->clients, client) && !set_has(&excerpt->clients_seen, client);
}

bool excerpt_step(struct excerpt *excerpt)
{
    if (excerpt->next == excerpt->span.first) {
        if (!excerpt->grew)
            return false;
        excerpt->grew = false;
        excerpt->next = excerpt->span.end;
        return true;
    }
    const uint64_t row = --excerpt->next;
    struct observation observation;
    arena_reset(&excerpt->scratch);
    if (!excerpt_has_row(excerpt, row) &&
        index_read(excerpt->index, row, &observation, &excerpt->scratch) &&
        is_needed(excerpt, &observation))
        take(excerpt, row, &observation);
    return true;
}

double excerpt_progress(const struct excerpt *excerpt)
{
    const struct index_span span = excerpt->span;
    return (double)(span.end - excerpt->next) / (double)MAX_OF(span.end - span.first, 1);
}

bool excerpt_has_row(const struct excerpt *excerpt, uint64_t row)
{
    return set_has(&excerpt->rows, row);
}

bool excerpt_has_frame(const struct excerpt *excerpt, frame_id frame)
{
    return set_has(&excerpt->frames, frame);
}
