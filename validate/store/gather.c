/* Picks the chain evidence out of messages and text. */
#include "base/reader.h"
#include "decode/dnssec.h"
#include "decode/edns.h"
#include "decode/name.h"
#include "validate/bounds.h"
#include "validate/local_zones.h"
#include "validate/shape.h"
#include "validate/store/store.h"

struct gathering {
    struct evidence *evidence;
    const struct exchange *exchange; /* NULL for text */
    bool conclusive;                 /* a broken RRset here counts (verdicts.md, rule 5c) */
    const struct rrset *called_for;  /* the answer to the question, or a referral's DS; or NULL */
    const uint8_t *claimed;          /* the name whose lack of a DS has been stored whole */
};

static uint64_t type_bit(enum rr_type type)
{
    return UINT64_C(1) << type;
}

bool evidence_may_hold(const struct message_peek *peek)
{
    const uint64_t chain_types = type_bit(TYPE_DS) | type_bit(TYPE_DNSKEY) | type_bit(TYPE_NSEC) |
                                 type_bit(TYPE_NSEC3) | type_bit(TYPE_NXT);
    if (peek_has_type(peek, TYPE_KEY))
        return true;
    if ((peek->flags & FLAG_QR) == 0)
        return false;
    const bool refers =
        !peek->has_answers &&
        (peek->types & (type_bit(TYPE_NS) | type_bit(TYPE_SOA))) == type_bit(TYPE_NS);
    return (peek->types & chain_types) != 0 || peek->qtype == TYPE_DS ||
           peek->qtype == TYPE_DNSKEY || peek->qtype == TYPE_KEY || refers;
}

/* The TTL, as far as any of its signatures allows. The one that verifies may allow less. */
static uint32_t time_to_live(const struct gathering *gathering, const struct rrset *rrset)
{
    if (gathering->exchange == NULL || rrset->ttl > INT32_MAX) /* RFC 2181 §8 */
        return 0;
    const timestamp date = settings_date(&gathering->evidence->settings, gathering->exchange->time);
    int64_t allowed = rrset->signature_count > 0 ? 0 : rrset->ttl;
    for (size_t i = 0; i < rrset->signature_count; i++) {
        struct rrsig sig;
        if (rrsig_read(rrset->signatures[i], &sig)) {
            const int64_t left = rrsig_date(sig.expiration, date) - date / SECOND;
            allowed = MAX_OF(allowed, MIN_OF(left, (int64_t)sig.original_ttl));
        }
    }
    return (uint32_t)MIN_OF(allowed, (int64_t)rrset->ttl);
}

/* RFC 2308 §5: the lesser of the SOA's TTL and its last field. */
static uint32_t negative_ttl(const struct gathering *gathering, const struct rrset *soa)
{
    if (soa == NULL || soa->records[0]->rdata_size < 4)
        return 0;
    struct reader minimum =
        reader_over(soa->records[0]->rdata + soa->records[0]->rdata_size - 4, 4);
    const uint32_t ttl = reader_u32(&minimum);
    return MIN_OF(ttl, time_to_live(gathering, soa));
}

static struct offer offer_of(const struct gathering *gathering, const struct rrset *const *rrset)
{
    return (struct offer){
        .name = (*rrset)->owner,
        .rrsets = rrset,
        .rrset_count = 1,
        .exchange = gathering->exchange,
        .ttl = time_to_live(gathering, *rrset),
        /* No resolver builds a chain from records that it did not ask for (RFC 2181 §5.4.1). */
        .conclusive = gathering->conclusive && *rrset == gathering->called_for,
    };
}

static void gather_keys(const struct gathering *gathering, const struct rrset *rrset)
{
    struct offer offer = offer_of(gathering, &rrset);
    offer.kind = EVIDENCE_KEYS;
    offer.role = rrset->type == TYPE_DNSKEY ? ROLE_DNSKEY : ROLE_KEY;
    store_add(gathering->evidence, &offer);
}

static void gather_ds(const struct gathering *gathering, const struct rrset *rrset)
{
    struct offer offer = offer_of(gathering, &rrset);
    offer.kind = EVIDENCE_DS;
    offer.role = ROLE_CUT;
    store_add(gathering->evidence, &offer);
}

static bool shows_unsigned_delegation(const struct rrset *rrset)
{
    struct nsec nsec;
    return rrset->type != TYPE_NSEC3 && nsec_read(rrset->records[0], &nsec) &&
           type_bitmap_has(&nsec.types, TYPE_NS) && !type_bitmap_has(&nsec.types, TYPE_DS) &&
           !type_bitmap_has(&nsec.types, TYPE_SOA);
}

static void gather_span(const struct gathering *gathering, const struct rrset *rrset)
{
    struct rrsig sig;
    if (rrset->signature_count == 0 || !rrsig_read(rrset->signatures[0], &sig) ||
        !name_is_within(rrset->owner, sig.signer))
        return;
    struct offer offer = offer_of(gathering, &rrset);
    offer.conclusive = false;
    offer.kind = EVIDENCE_SPAN;
    offer.role = ROLE_SPAN;
    offer.zone = sig.signer;
    store_add(gathering->evidence, &offer);

    /* An NSEC that shows an unsigned delegation is also a claim that there is no DS, to be weighed
     * against the DS sets of its owner. */
    const bool stored = gathering->claimed != NULL && name_equal(gathering->claimed, rrset->owner);
    if (!stored && shows_unsigned_delegation(rrset)) {
        offer.kind = EVIDENCE_NO_DS;
        offer.role = ROLE_CUT;
        offer.zone = NULL;
        store_add(gathering->evidence, &offer);
    }
}

static void gather_rrsets(const struct gathering *gathering, const struct rrset_list *rrsets)
{
    for (size_t i = 0; i < rrsets->count; i++) {
        const struct rrset *rrset = &rrsets->items[i];
        if (rrset->rclass != CLASS_IN)
            continue;
        if (gathering->exchange == NULL || gathering->exchange->frame == FRAME_NONE)
            given_add(&gathering->evidence->given, rrset);
        /* Rule 8a: a local zone has no DNSSEC records, nor does its parent for it. */
        if (rrset->type == TYPE_DNSKEY || rrset->type == TYPE_DS || rrset_is_denial(rrset))
            gathering->evidence->delegated_local_zones |= local_zone_of(rrset->owner).bit;
        if (rrset->type == TYPE_DNSKEY || rrset->type == TYPE_KEY)
            gather_keys(gathering, rrset);
        else if (rrset->type == TYPE_DS)
            gather_ds(gathering, rrset);
        else if (rrset_is_denial(rrset))
            gather_span(gathering, rrset);
    }
}

/* Only the parent can deny a DS (RFC 4035 §5.2), so this removes what the child signed. Returns
 * whether there was any. */
static bool drop_childs_word(struct rrset_selection *proof, const uint8_t *child)
{
    const size_t count = proof->count;
    proof->count = 0;
    for (size_t i = 0; i < count; i++) {
        if (!rrset_is_signed_by(proof->items[i], child))
            proof->items[proof->count++] = proof->items[i];
    }
    return proof->count < count;
}

/* `bearer` is the SOA, NS or CNAME RRset that came in place of the DS, or NULL. */
static void gather_no_ds(struct gathering *gathering, const struct rrset_list *rrsets,
                         const uint8_t *name, const struct rrset *bearer)
{
    const bool alias = bearer != NULL && bearer->type == TYPE_CNAME;
    const bool has_soa = bearer != NULL && bearer->type == TYPE_SOA;
    struct rrset_selection proof = response_denials(rrsets, &gathering->evidence->scratch);
    const bool child_speaks =
        drop_childs_word(&proof, name) || (bearer != NULL && rrset_is_signed_by(bearer, name));
    if (child_speaks && (alias || (proof.count == 0 && !has_soa)))
        return;
    /* A SOA changes with every serial, so it is kept only where nothing else names the zone. */
    if (alias || (proof.count == 0 && has_soa)) {
        proof.items =
            arena_extend(&gathering->evidence->scratch, proof.items, proof.count, sizeof(void *));
        proof.items[proof.count++] = bearer;
    }
    struct offer offer = {.kind = EVIDENCE_NO_DS,
                          .role = ROLE_CUT,
                          .name = name,
                          .rrsets = proof.items,
                          .rrset_count = MIN_OF(proof.count, LIMIT_DENIAL_RECORDS),
                          .exchange = gathering->exchange,
                          .ttl = bearer != NULL || proof.count > 0 ? UINT32_MAX : 0,
                          .conclusive =
                              gathering->conclusive && proof.count <= LIMIT_DENIAL_RECORDS};
    bool any_signed = false;
    for (size_t i = 0; i < offer.rrset_count; i++) {
        any_signed |= proof.items[i]->signature_count > 0;
        offer.ttl = MIN_OF(offer.ttl, time_to_live(gathering, proof.items[i]));
    }
    if (has_soa)
        offer.ttl = MIN_OF(offer.ttl, negative_ttl(gathering, bearer));
    else if (bearer != NULL && proof.count == 0)
        offer.ttl = time_to_live(gathering, bearer);
    if (any_signed || offer.conclusive) {
        store_add(gathering->evidence, &offer);
        gathering->claimed = name;
    }
}

static void gather_no_keys(const struct gathering *gathering, const struct message *message,
                           const struct rrset *soa)
{
    const struct offer offer = {.kind = EVIDENCE_NO_KEYS,
                                .role = message->qtype == TYPE_DNSKEY ? ROLE_DNSKEY : ROLE_KEY,
                                .name = message->qname,
                                .exchange = gathering->exchange,
                                .ttl = negative_ttl(gathering, soa),
                                .conclusive = true};
    store_add(gathering->evidence, &offer);
}

/* Finds the DS or key set that a referral or the question calls for. If that is not there, stores
 * "no DS" or "no keys". */
static void gather_called_for(struct gathering *gathering, const struct message *message,
                              const struct rrset_list *rrsets)
{
    const struct rrset *ns = response_referral(message, rrsets);
    if (ns != NULL) {
        const struct local_zone local = local_zone_of(ns->owner);
        gathering->evidence->delegated_local_zones |= local.apex == ns->owner ? local.bit : 0;
        gathering->called_for = rrsets_find(rrsets, SECTION_AUTHORITY, ns->owner, TYPE_DS);
        if (ns->owner[0] != 0 && gathering->called_for == NULL)
            gather_no_ds(gathering, rrsets, ns->owner, ns);
        return;
    }
    const uint8_t *name = message->qname;
    const bool keys = message->qtype == TYPE_DNSKEY || message->qtype == TYPE_KEY;
    if (!keys && message->qtype != TYPE_DS)
        return;
    gathering->called_for = rrsets_find(rrsets, SECTION_ANSWER, name, message->qtype);
    if (gathering->called_for != NULL)
        return;
    const struct rrset *alias = rrsets_find(rrsets, SECTION_ANSWER, name, TYPE_CNAME);
    const struct rrset *soa = rrsets_find_enclosing(rrsets, SECTION_AUTHORITY, name, TYPE_SOA);
    /* A lame server's empty reply speaks for no zone. */
    const bool speaks = soa != NULL || (message->flags & (FLAG_AA | FLAG_RA)) != 0;
    const bool from_child = soa != NULL && name_equal(soa->owner, name);
    /* Rule 8c: a resolver passes on a zone's denial with its SOA, and without AA. */
    const struct rrset *bearer = alias != NULL ? alias : soa;
    if ((message->flags & (FLAG_RD | FLAG_RA)) == (FLAG_RD | FLAG_RA) &&
        (bearer == NULL ||
         (bearer->signature_count == 0 && (alias != NULL || (message->flags & FLAG_AA)))))
        gathering->conclusive = false;
    if (keys && speaks && alias == NULL && gathering->conclusive)
        gather_no_keys(gathering, message, soa);
    else if (!keys && speaks && !from_child && name[0] != 0)
        gather_no_ds(gathering, rrsets, name, bearer);
}

/* An UPDATE or a TKEY query may carry the KEY that signs it, or a later one. */
static void gather_transaction_keys(const struct gathering *gathering,
                                    const struct rrset_list *rrsets)
{
    for (size_t i = 0; i < rrsets->count; i++) {
        const struct rrset *rrset = &rrsets->items[i];
        if (rrset->type == TYPE_KEY && rrset->rclass == CLASS_IN)
            gather_keys(gathering, rrset);
    }
}

/* A key set or a span may become whole only with this message. */
static void gather_transfer(const struct gathering *gathering, const struct message *message)
{
    struct evidence *evidence = gathering->evidence;
    const struct rrset_list joined =
        transfers_add(&evidence->transfers, message, gathering->exchange, &evidence->scratch);
    gather_rrsets(gathering, &joined);
    arena_reset(&evidence->scratch);
}

void evidence_add_message(struct evidence *evidence, const struct message *message,
                          const struct exchange *exchange)
{
    struct gathering gathering = {.evidence = evidence, .exchange = exchange};
    store_make_room(evidence, exchange->time);
    if (exchange->transfer_id != 0)
        gather_transfer(&gathering, message);
    if (message->fault != NULL || exchange->incomplete)
        return;
    const struct rrset_list rrsets =
        rrsets_group(message->records, message->record_count, &evidence->scratch);
    if (response_has_substance(message, exchange)) {
        /* A transfer may split any RRset, so what is broken there proves nothing. */
        if (!response_is_transfer(message, exchange)) {
            gathering.conclusive = response_wants_dnssec(message, exchange) &&
                                   !edns_has_ede(&message->edns, ede_tells_of_blocking);
            gather_called_for(&gathering, message, &rrsets);
        }
        gather_rrsets(&gathering, &rrsets);
    } else if ((message->flags & FLAG_TC) == 0) {
        gather_transaction_keys(&gathering, &rrsets);
    }
    arena_reset(&evidence->scratch);
}

static bool is_signature(const struct record *record)
{
    return record->type == TYPE_RRSIG || record->type == TYPE_SIG;
}

static void gather_text(struct evidence *evidence, const struct record *records, size_t count)
{
    const struct gathering gathering = {.evidence = evidence};
    const struct rrset_list rrsets = rrsets_group(records, count, &evidence->scratch);
    gather_rrsets(&gathering, &rrsets);
    arena_reset(&evidence->scratch);
}

/* Whether the stretch is anything other than one RRset and then its signatures. */
static bool is_scattered(const struct record *records, size_t start, size_t end)
{
    for (size_t i = start + 1; i < end; i++) {
        struct rrsig sig;
        const bool signature = rrsig_read(&records[i], &sig);
        if ((signature ? sig.covered : records[i].type) != records[start].type ||
            !name_equal(records[i].owner, records[start].owner))
            return true;
    }
    return !is_signature(&records[end - 1]);
}

void evidence_add_records(struct evidence *evidence, const struct record *records, size_t count)
{
    /* A file may hold several versions of one RRset, each followed by its signatures. Or it may
     * hold one version, in any order. */
    bool scattered = false;
    for (size_t start = 0, end = 1; end <= count; end++) {
        if (end < count && (!is_signature(&records[end - 1]) || is_signature(&records[end])))
            continue;
        scattered |= is_scattered(records, start, end);
        gather_text(evidence, records + start, end - start);
        start = end;
    }
    if (scattered)
        gather_text(evidence, records, count);
}
