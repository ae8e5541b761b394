#include "analyze/history/reply.h"

#include <inttypes.h>

#include "analyze/summary/tally.h"
#include "base/hash.h"
#include "base/reader.h"
#include "decode/edns.h"
#include "decode/mnemonic.h"
#include "decode/name.h"

/* RFC 8914 §4. */
enum {
    EDE_BOGUS = 6,
    EDE_NSEC_MISSING = 12,
};

static void read_ede(struct reply *reply, const struct edns_option *option)
{
    struct ede ede;
    if (!ede_read(option, &ede))
        return;
    if (reply->reason == EDE_NONE)
        reply->reason = ede.code;
    if (reply->ede == EDE_NONE && ede.code >= EDE_BOGUS && ede.code <= EDE_NSEC_MISSING)
        reply->ede = ede.code;
    if (reply->block == EDE_NONE && ede_tells_of_blocking(ede.code))
        reply->block = ede.code;
}

static void read_options(struct reply *reply, const struct edns *edns, struct text *nsid)
{
    size_t cursor = 0;
    for (struct edns_option option; edns_next(edns, &cursor, &option);) {
        if (option.code == EDNS_EDE) {
            read_ede(reply, &option);
        } else if (option.code == EDNS_NSID && option.size > 0) {
            option.size = MIN_OF(option.size, NSID_SIZE_MAX);
            text_clear(nsid);
            edns_print_value(nsid, &option);
            reply->node.nsid = arena_take_text(reply->arena, nsid);
        }
    }
}

/* A referral speaks for the parent. */
static const uint8_t *zone_of(const struct validation *validation)
{
    if (validation->shape != SHAPE_REFERRAL)
        return validation->zone;
    return validation->part_count > 0 ? validation->parts[0]->zone : NULL;
}

static uint16_t hash_keys(const struct message *message)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < message->record_count; i++) {
        const struct record *record = &message->records[i];
        if (record->type == TYPE_DNSKEY)
            sum += hash_stable(record->rdata, record->rdata_size);
    }
    return (uint16_t)sum;
}

static uint32_t trait_if(bool condition, enum trait trait)
{
    return condition ? trait : 0;
}

static uint32_t traits_of(const struct reply *reply)
{
    static const uint32_t of_verdict[VERDICT_COUNT] = {[VERDICT_SECURE] = TRAIT_SECURE,
                                                       [VERDICT_INSECURE] = TRAIT_INSECURE,
                                                       [VERDICT_INDETERMINATE] =
                                                           TRAIT_INDETERMINATE,
                                                       [VERDICT_BOGUS] = TRAIT_BOGUS};
    static const uint32_t of_signatures[SIGNATURES_COUNT] = {
        [SIGNATURES_ABSENT] = TRAIT_UNSIGNED, [SIGNATURES_VALID] = TRAIT_SIGNATURES_VALID};
    const struct observation *observation = reply->observation;
    const struct message *message = &observation->message;
    const enum pairing_state pairing = observation->pairing.state;
    return of_verdict[observation->validation.verdict] |
           of_signatures[observation->validation.signatures] |
           trait_if(is_lookup(observation), TRAIT_LOOKUP) |
           trait_if(pairing == PAIRING_RIVAL || pairing == PAIRING_UNSOLICITED, TRAIT_DOUBTFUL) |
           trait_if(reply->node.recursive, TRAIT_RESOLVER) |
           trait_if(message->flags & FLAG_AA, TRAIT_AA) |
           trait_if(message->flags & FLAG_TC, TRAIT_TC) |
           trait_if(message->flags & FLAG_AD, TRAIT_AD) |
           trait_if(transport_is_stream(observation->event.flow.transport), TRAIT_TCP) |
           trait_if(reply->reason != EDE_NONE, TRAIT_EDE) |
           trait_if(reply->block != EDE_NONE, TRAIT_BLOCKED) |
           trait_if(reply->answers, TRAIT_ANSWERS) |
           trait_if(message->rcode == RCODE_SERVFAIL, TRAIT_SERVFAIL) |
           trait_if(reply->has_error, TRAIT_HAS_ERROR);
}

static enum claim_kind claim_of(const struct message *message, const struct rrset *answer)
{
    if (message->qtype == TYPE_DS) /* the parent's word, though one server may hold both zones */
        return SAID_NOTHING;
    if (answer == NULL)
        return message->rcode == RCODE_NXDOMAIN ? SAID_NXDOMAIN : SAID_NOTHING;
    if (answer->owner != message->qname && !name_equal(answer->owner, message->qname))
        return SAID_NOTHING;
    if (answer->type == TYPE_CNAME)
        return SAID_CNAME;
    return type_may_stand_beside_cname(answer->type) ? SAID_NOTHING : SAID_DATA;
}

/* The traits of what was asked and answered, given those of the header and the verdict. */
static void read_content(struct reply *reply)
{
    const struct message *message = &reply->observation->message;
    const struct validation *validation = &reply->observation->validation;
    const struct rrset *first = validation->rrset_count > 0 ? validation->rrsets[0].rrset : NULL;
    const struct rrset *answer = first != NULL && first->section == SECTION_ANSWER ? first : NULL;
    const uint32_t needed = TRAIT_LOOKUP | TRAIT_AA | TRAIT_ANSWERS;
    const bool authoritative =
        (reply->traits & (needed | TRAIT_RESOLVER | TRAIT_DOUBTFUL | TRAIT_BLOCKED)) == needed;
    const uint16_t type = message->qtype;
    reply->said = authoritative ? claim_of(message, answer) : SAID_NOTHING;
    reply->traits |=
        trait_if(authoritative, TRAIT_AUTHORITATIVE) |
        trait_if(reply->said != SAID_NOTHING, TRAIT_SAYS) |
        trait_if(validation->shape == SHAPE_REFERRAL, TRAIT_REFERRAL) |
        trait_if(validation->shape == SHAPE_NODATA || validation->shape == SHAPE_NXDOMAIN,
                 TRAIT_NEGATIVE) |
        trait_if(answer != NULL && (answer->type == TYPE_CNAME || answer->type == TYPE_DNAME),
                 TRAIT_ALIAS) |
        trait_if(type == TYPE_A || type == TYPE_AAAA, TRAIT_ADDRESS) |
        trait_if(type == TYPE_DS || type == TYPE_DNSKEY || type == TYPE_CDS || type == TYPE_CDNSKEY,
                 TRAIT_ABOUT_KEYS);
}

void reply_read(struct reply *reply, struct observation *observation, struct text *nsid,
                struct arena *arena)
{
    const struct message *message = &observation->message;
    const struct validation *validation = &observation->validation;
    const enum response_shape shape = validation->shape;
    const uint16_t recursive = FLAG_QR | FLAG_RD | FLAG_RA;
    const uint8_t *zone = zone_of(validation);
    const uint64_t name = observation->pairing.name;
    *reply = (struct reply){
        .observation = observation,
        .arena = arena,
        .node = {observation->event.flow.source, (message->flags & recursive) == recursive,
                 node_none.nsid},
        .name = name != 0 || message->qname == NULL ? name : name_key(message->qname),
        .zone = zone,
        .zone_key = zone ? name_key(zone) : 0,
        .time = observation->event.time,
        .reason = EDE_NONE,
        .ede = EDE_NONE,
        .keys = message->qtype == TYPE_DNSKEY ? hash_keys(message) : 0,
        .block = EDE_NONE,
        .answers = message->qname != NULL &&
                   (shape == SHAPE_ANSWER || shape == SHAPE_NODATA || shape == SHAPE_NXDOMAIN),
    };
    for (size_t i = 0; i < validation->findings.count; i++)
        reply->has_error |= validation->findings.items[i]->severity == SEVERITY_ERROR;
    if (message->edns.options_size > 0 && observation_is_response(observation))
        read_options(reply, &message->edns, nsid);
    reply->traits = traits_of(reply);
    read_content(reply);
}

struct finding_site on_reply(const struct reply *reply, const uint8_t *zone)
{
    return (struct finding_site){.arena = reply->arena,
                                 .list = &reply->observation->validation.findings,
                                 .zone = zone != NULL ? name_copy(reply->arena, zone) : NULL,
                                 .server = &reply->node.address,
                                 .frame = reply->observation->event.frame,
                                 .sorted = true};
}

struct finding *reply_accuse(const struct reply *reply, enum finding_code code, sentence claim)
{
    return reply_accuse_zone(reply, code, NULL, claim);
}

struct finding *reply_accuse_zone(const struct reply *reply, enum finding_code code,
                                  const uint8_t *zone, sentence claim)
{
    const struct message *message = &reply->observation->message;
    return finding_raise(
        on_reply(reply, zone), code, "%s answered %s %s", node_string(reply->arena, &reply->node),
        message->qname ? question_string(reply->arena, message->qname, message->qtype) : "a query",
        claim);
}

void reply_point_upstream(const struct reply *reply, struct finding *finding, frame_id frame)
{
    finding_add_frame(finding, frame);
    reply->observation->upstream = arena_copy(reply->arena, &frame, sizeof frame);
    reply->observation->upstream_count = 1;
}

const struct finding *reply_find(const struct reply *reply, enum finding_code code)
{
    return finding_list_find(&reply->observation->validation.findings, code);
}

bool reply_owns(const struct reply *reply, const struct finding *finding)
{
    for (size_t i = 0; i < finding->frame_count; i++) {
        if (finding->frames[i] == reply->observation->event.frame)
            return true;
    }
    return false;
}

const struct rrset *reply_ns_set(const struct reply *reply)
{
    const struct validation *validation = &reply->observation->validation;
    for (size_t i = 0; i < validation->rrset_count; i++) {
        const struct rrset *rrset = validation->rrsets[i].rrset;
        if (rrset->type == TYPE_NS && rrset->section != SECTION_ADDITIONAL &&
            name_is_within(reply->observation->message.qname, rrset->owner))
            return rrset;
    }
    return NULL;
}

const struct record *reply_apex_record(const struct reply *reply)
{
    const struct message *message = &reply->observation->message;
    const struct record *soa = NULL;
    for (size_t i = 0; i < message->record_count; i++) {
        const struct record *record = &message->records[i];
        if ((record->type != TYPE_NS && record->type != TYPE_SOA) ||
            record->section == SECTION_ADDITIONAL || !name_is_within(message->qname, record->owner))
            continue;
        if (record->type == TYPE_NS)
            return record;
        soa = record;
    }
    return soa;
}

const uint8_t *reply_apex(const struct reply *reply)
{
    if (!(reply->traits & TRAIT_UNSIGNED) && reply->zone != NULL &&
        name_is_within(reply->observation->message.qname, reply->zone))
        return reply->zone;
    const struct record *record = reply_apex_record(reply);
    return record != NULL ? record->owner : NULL;
}

uint32_t reply_address_sum(const struct reply *reply)
{
    const struct message *message = &reply->observation->message;
    const struct record *record = message->records;
    uint32_t sum = 0;
    for (; record < message->records + message->record_count && record->section == SECTION_ANSWER;
         record++) {
        if (record->type != TYPE_A && record->type != TYPE_AAAA)
            continue;
        struct reader words = reader_over(record->rdata, record->rdata_size);
        for (size_t i = 0; i < record->rdata_size / sizeof sum; i++)
            sum += reader_u32(&words);
    }
    return sum;
}

uint64_t node_key(const struct node *node)
{
    const uint64_t key = hash_stable(&node->address, sizeof node->address);
    return node->nsid[0] == '\0' ? key : key ^ hash_stable(node->nsid, strlen(node->nsid));
}

const char *question_string(struct arena *arena, const uint8_t *name, uint16_t type)
{
    return arena_printf(arena, "%s %s", name_string(arena, name), type_string(arena, type));
}

const char *ede_string(struct arena *arena, int32_t code)
{
    return arena_printf(arena, "EDE %" PRId32 " (%s)", code, ede_name((uint16_t)code));
}

const char *and_ede_string(struct arena *arena, int32_t code)
{
    return code != EDE_NONE ? arena_printf(arena, " and %s", ede_string(arena, code)) : "";
}
