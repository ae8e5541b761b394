/* Takes facts from messages. IDs, TTLs, letter case, order, serials and signatures' own bytes
 * differ between any two runs, so no value holds them. */
#include "analyze/diff/facts.h"

#include "analyze/history/reply.h"
#include "base/hash.h"
#include "decode/dnssec.h"
#include "decode/mnemonic.h"
#include "decode/print.h"
#include "validate/shape.h"

/* A query that is younger than this at the end of the capture may still be in flight. */
#define SILENCE (2 * SECOND)

enum {
    RECORDS_SHOWN = 4,
    RDATA_SHOWN = 60,
    SOA_NUMBERS_SIZE = 20,
    UNFRAGMENTED_SIZE = 1232,
};

struct source_message {
    struct facts *facts;
    const struct observation *observation;
    const struct message *message;
    frame_id frame;
    bool recursive;
};

static struct fact *question_fact(const struct source_message *from, enum fact_kind kind)
{
    return facts_get(from->facts, &(struct fact_key){.kind = kind,
                                                     .name = from->message->qname,
                                                     .type = from->message->qtype,
                                                     .recursive = from->recursive});
}

static struct fact *name_fact(const struct source_message *from, enum fact_kind kind,
                              const uint8_t *name, uint16_t type)
{
    return facts_get(from->facts, &(struct fact_key){.kind = kind, .name = name, .type = type});
}

/* NULL where a log leaves the address out. */
static struct fact *server_fact(const struct source_message *from, enum fact_kind kind)
{
    const struct address *server = &from->observation->exchange.server;
    if (server->family == ADDRESS_NONE)
        return NULL;
    struct fact *fact = facts_get(
        from->facts, &(struct fact_key){.kind = kind, .name = name_root, .server = *server});
    if (fact != NULL && fact->zone == NULL && !from->recursive)
        fact->zone = facts_zone_of(from->facts, from->message->qname);
    return fact;
}

static void add_hashed(struct facts *facts, struct fact *fact, uint64_t hash, frame_id frame)
{
    struct fact_value *value = fact_add_value(fact, hash, frame);
    if (value != NULL)
        value->text = arena_take_text(&facts->arena, &facts->scratch);
    text_clear(&facts->scratch);
}

/* The value is what has been put into the scratch text. */
static void add_printed(struct facts *facts, struct fact *fact, frame_id frame)
{
    add_hashed(facts, fact, hash_bytes(facts->scratch.data, facts->scratch.size, 0), frame);
}

static void add_words(struct facts *facts, struct fact *fact, const char *words, frame_id frame)
{
    text_put(&facts->scratch, words);
    add_printed(facts, fact, frame);
}

/* A sum, so that order does not count. A zone that is signed afresh gets a new serial. */
static uint64_t hash_rrset(struct text *scratch, const struct rrset *rrset)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < rrset->record_count; i++) {
        record_canonical_rdata(scratch, rrset->records[i]);
        if (rrset->type == TYPE_SOA && scratch->size > SOA_NUMBERS_SIZE)
            memset(scratch->data + scratch->size - SOA_NUMBERS_SIZE, 0, sizeof(uint32_t));
        sum += hash_bytes(scratch->data, scratch->size, name_hash(rrset->owner) + rrset->type);
        text_clear(scratch);
    }
    return sum;
}

static void print_record(struct text *out, const struct record *record)
{
    struct dnskey key;
    struct ds ds;
    const size_t start = out->size;
    if (record->type == TYPE_DNSKEY && dnskey_read(record, &key)) {
        text_printf(out, "%u (flags %u, algorithm %u)", key.tag, key.flags, key.algorithm);
    } else if (record->type == TYPE_DS && ds_read(record, &ds)) {
        record_print_rdata(out, record, 0);
        out->size = MIN_OF(out->size, start + sizeof "65535 13 2 12345678" - 1);
        text_put(out, "...");
    } else {
        record_print_rdata(out, record, 0);
    }
    if (out->size > start + RDATA_SHOWN) {
        out->size = start + RDATA_SHOWN;
        text_put(out, "...");
    }
}

static void print_rrset(struct text *out, const struct rrset *rrset)
{
    const size_t shown = rrset->type == TYPE_DNSKEY ? 3 * RECORDS_SHOWN : RECORDS_SHOWN;
    for (size_t i = 0; i < MIN_OF(rrset->record_count, shown); i++) {
        text_put(out, i > 0 ? ", " : "");
        print_record(out, rrset->records[i]);
    }
    if (rrset->record_count > shown)
        text_printf(out, " and %zu more", rrset->record_count - shown);
}

static void add_rrset(const struct source_message *from, struct fact *fact,
                      const struct rrset *rrset)
{
    struct facts *facts = from->facts;
    const uint64_t hash = hash_rrset(&facts->scratch, rrset);
    if (fact == NULL || fact_has_value(fact, hash))
        return;
    print_rrset(&facts->scratch, rrset);
    add_hashed(facts, fact, hash, from->frame);
}

/* One value for the keys that sign together, so that dropping one of two shows. */
static void add_signers(const struct source_message *from, const struct rrset *rrset)
{
    struct facts *facts = from->facts;
    const uint8_t *signer = NULL;
    uint64_t hash = 0;
    for (size_t i = 0; i < rrset->signature_count; i++) {
        struct rrsig sig;
        if (!rrsig_read(rrset->signatures[i], &sig) || !name_is_within(rrset->owner, sig.signer))
            continue;
        text_printf(&facts->scratch, "%s%u (algorithm %u)", signer ? ", " : "", sig.tag,
                    sig.algorithm);
        hash += hash_pair(sig.tag, sig.algorithm, 0);
        signer = sig.signer;
    }
    if (signer == NULL)
        return;
    const bool by_ksk =
        rrset->type == TYPE_DNSKEY || rrset->type == TYPE_CDS || rrset->type == TYPE_CDNSKEY;
    facts_add_zone(facts, signer);
    add_hashed(facts, name_fact(from, by_ksk ? FACT_KEY_SET_SIGNER : FACT_SIGNER, signer, 0), hash,
               from->frame);
}

static void gather_rrset(const struct source_message *from, const struct rrset *rrset)
{
    const bool refers = from->observation->validation.shape == SHAPE_REFERRAL;
    const uint8_t *owner = rrset->owner;
    if (rrset->section == SECTION_ADDITIONAL) {
        if (refers && is_address_type(rrset->type))
            add_rrset(from, name_fact(from, FACT_GLUE, owner, rrset->type), rrset);
        return;
    }
    if (rrset->type == TYPE_SOA || rrset->type == TYPE_NS || rrset->type == TYPE_DS)
        facts_add_zone(from->facts, owner);
    if (rrset->type == TYPE_DS || rrset->type == TYPE_DNSKEY)
        add_rrset(from, name_fact(from, rrset->type == TYPE_DS ? FACT_DS : FACT_KEYS, owner, 0),
                  rrset);
    /* A resolver may hand on the NS set of either side. */
    if (rrset->type == TYPE_NS && (!from->recursive || rrset->section == SECTION_ANSWER))
        add_rrset(from, name_fact(from, refers ? FACT_PARENT_NS : FACT_CHILD_NS, owner, 0), rrset);
    add_signers(from, rrset);
}

static void gather_absence(const struct source_message *from, bool had_do)
{
    const struct message *message = from->message;
    const struct validation *validation = &from->observation->validation;
    const bool denies = validation->shape == SHAPE_NODATA;
    if ((validation->shape == SHAPE_REFERRAL && had_do &&
         message_find(message, SECTION_AUTHORITY, TYPE_DS, NULL) == NULL) ||
        (denies && message->qtype == TYPE_DS))
        add_words(from->facts, name_fact(from, FACT_DS, validation->final_name, 0), "none",
                  from->frame);
    else if (denies && message->qtype == TYPE_DNSKEY)
        add_words(from->facts, name_fact(from, FACT_KEYS, validation->final_name, 0), "none",
                  from->frame);
}

static bool is_answer(const struct rrset *rrset)
{
    return rrset->section == SECTION_ANSWER && !rrset_is_denial(rrset);
}

static void gather_answer(const struct source_message *from)
{
    const struct validation *validation = &from->observation->validation;
    const uint16_t qtype = from->message->qtype;
    struct text *scratch = &from->facts->scratch;
    /* These have facts of their own, and servers answer ANY with what they please (RFC 8482). */
    if (qtype == TYPE_DS || qtype == TYPE_DNSKEY || qtype == TYPE_NS || qtype == TYPE_ANY ||
        (validation->shape != SHAPE_ANSWER && validation->shape != SHAPE_NODATA))
        return;
    uint64_t hash = 0;
    for (size_t i = 0; i < validation->rrset_count; i++)
        hash += is_answer(validation->rrsets[i].rrset)
                    ? hash_rrset(scratch, validation->rrsets[i].rrset)
                    : 0;
    struct fact *fact = question_fact(from, FACT_ANSWER);
    if (fact == NULL || fact_has_value(fact, hash))
        return;
    for (size_t i = 0, shown = 0; i < validation->rrset_count && shown < RECORDS_SHOWN; i++) {
        const struct rrset *rrset = validation->rrsets[i].rrset;
        if (!is_answer(rrset))
            continue;
        text_put(scratch, shown++ > 0 ? "; " : "");
        type_print(scratch, rrset->type);
        text_char(scratch, ' ');
        print_rrset(scratch, rrset);
    }
    text_put(scratch, scratch->size == 0 ? "no data" : "");
    add_hashed(from->facts, fact, hash, from->frame);
}

/* Whether keys were captured is the capture's doing, so `indeterminate` and `unverified` are no
 * values. Which referrals a question meets depends on the cache, so they speak only of their cut.
 */
static void gather_data(const struct source_message *from)
{
    const struct validation *validation = &from->observation->validation;
    const bool had_do = response_wants_dnssec(from->message, &from->observation->exchange);
    for (size_t i = 0; i < validation->rrset_count; i++)
        gather_rrset(from, validation->rrsets[i].rrset);
    gather_absence(from, had_do);
    if (validation->shape == SHAPE_REFERRAL)
        return;
    gather_answer(from);
    if (validation->verdict != VERDICT_INDETERMINATE && validation->verdict != VERDICT_NONE)
        add_words(from->facts, question_fact(from, FACT_VERDICT), verdict_name(validation->verdict),
                  from->frame);
    if (had_do)
        add_words(from->facts, question_fact(from, FACT_SIGNATURES),
                  validation->signatures == SIGNATURES_ABSENT ? "absent" : "present", from->frame);
}

/* Sizes vary with padding, cookies and optional records. What counts is how the reply travels. */
static void gather_size(const struct source_message *from)
{
    const struct message *message = from->message;
    const bool truncated = (message->flags & FLAG_TC) != 0;
    const bool large = message->size > UNFRAGMENTED_SIZE;
    if (truncated)
        text_put(&from->facts->scratch, "truncated");
    else
        text_printf(&from->facts->scratch, "%zu bytes%s", message->size,
                    large ? ", too large for one packet on some paths" : "");
    add_hashed(from->facts, question_fact(from, FACT_SIZE), truncated ? 2 : large, from->frame);
}

static void add_edns(const struct source_message *from, struct fact *fact)
{
    const struct edns *edns = &from->message->edns;
    if (edns->present)
        text_printf(&from->facts->scratch, "size %u, %s DO", edns->udp_size,
                    edns->dnssec_ok ? "with" : "without");
    else
        text_put(&from->facts->scratch, "none");
    add_printed(from->facts, fact, from->frame);
}

static void gather_sender(const struct source_message *from, bool answers)
{
    struct facts *facts = from->facts;
    const struct exchange *exchange = &from->observation->exchange;
    struct fact *server = server_fact(from, FACT_SERVER);
    if (server == NULL)
        return;
    server->replied = true;
    /* A resolver's errors are about the names, and show in their rcodes. */
    if (answers || from->recursive)
        text_put(&facts->scratch, "answers");
    else
        rcode_print(&facts->scratch, from->message->rcode);
    add_printed(facts, server, from->frame);
    if (exchange->query_dnssec_ok)
        add_edns(from, server_fact(from, FACT_SERVER_EDNS));
    if (from->recursive && (from->message->flags & FLAG_RA) != 0) {
        address_print(&facts->scratch, &exchange->server);
        add_printed(facts, name_fact(from, FACT_RESOLVER, name_root, 0), from->frame);
    }
}

static void gather_response(const struct source_message *from)
{
    const struct message *message = from->message;
    const struct validation *validation = &from->observation->validation;
    const bool answers = message->rcode == RCODE_NOERROR || message->rcode == RCODE_NXDOMAIN;
    /* That only begins a conversation (RFC 7873 §5.2.3). */
    if (message->rcode == RCODE_BADCOOKIE)
        return;
    gather_sender(from, answers);
    struct fact *rcode = question_fact(from, FACT_RCODE);
    if (rcode != NULL)
        rcode->replied = true;
    if (validation->shape != SHAPE_REFERRAL && (message->flags & FLAG_TC) == 0) {
        rcode_print(&from->facts->scratch, message->rcode);
        add_printed(from->facts, rcode, from->frame);
    }
    if (answers && validation->shape != SHAPE_REFERRAL && validation->shape != SHAPE_TRANSFER)
        gather_size(from);
    if (validation->shape != SHAPE_OTHER && validation->shape != SHAPE_TRANSFER)
        gather_data(from);
}

static void note_asked(const struct source_message *from, struct fact *fact)
{
    if (fact != NULL && fact->first_query == FRAME_NONE) {
        fact->first_query = from->frame;
        fact->first_asked = from->observation->event.time;
    }
}

static void gather_query(const struct source_message *from)
{
    add_edns(from, question_fact(from, FACT_QUERY_EDNS));
    if (from->observation->pairing.reply_unlogged)
        return;
    note_asked(from, question_fact(from, FACT_RCODE));
    note_asked(from, server_fact(from, FACT_SERVER));
}

void facts_gather(struct facts *facts, const struct observation *observation)
{
    const struct message *message = &observation->message;
    const enum pairing_state state = observation->pairing.state;
    facts->last = MAX_OF(facts->last, observation->event.time);
    if (!is_lookup(observation) || state == PAIRING_RIVAL || state == PAIRING_UNSOLICITED)
        return;
    const struct source_message from = {facts, observation, message, observation->event.frame,
                                        (message->flags & FLAG_RD) != 0};
    (observation_is_response(observation) ? gather_response : gather_query)(&from);
}

void facts_finish(struct facts *facts)
{
    size_t cursor = 0;
    for (struct fact *fact; (fact = map_next(&facts->table, &cursor)) != NULL;) {
        if (fact->first_query != FRAME_NONE && !fact->replied &&
            facts->last - fact->first_asked >= SILENCE)
            add_words(facts, fact, "no reply", fact->first_query);
    }
}
