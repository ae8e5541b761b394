/* dns64: a resolver made an AAAA record from an A record, or answered the reverse question for one
 * (RFC 6147 §5.1 and §5.3.1). It cannot be signed, and may rightly have AD (§5.5). Rule 8b. */
#include "analyze/checks/check.h"
#include "analyze/checks/own_answer.h"
#include "decode/edns.h"

/* The A and AAAA answers that the resolver worked from may have been in its cache for this long. */
#define SOURCE_LIFE (3600 * SECOND)

static const struct rrset *unsigned_rrset(const struct reply *reply, const uint8_t *name,
                                          uint16_t type)
{
    const struct validation *validation = &reply->observation->validation;
    for (size_t i = 0; i < validation->rrset_count; i++) {
        const struct rrset *rrset = validation->rrsets[i].rrset;
        if (rrset->type == type && rrset->section == SECTION_ANSWER &&
            rrset->signature_count == 0 && name_equal(rrset->owner, name))
            return rrset;
    }
    return NULL;
}

/* The sum of the IPv4 addresses that follow a prefix of this length, as reply_address_sum has it.
 * False unless every record holds one, and none is in 0/8. */
static bool sum_embedded(const struct rrset *rrset, uint8_t length, uint32_t *sum)
{
    *sum = 0;
    for (size_t i = 0; i < rrset->record_count; i++) {
        uint32_t ipv4 = 0;
        if (rrset->records[i]->rdata_size != IPV6_SIZE ||
            !nat64_extract(rrset->records[i]->rdata, length, &ipv4) || ipv4 >> 24 == 0)
            return false;
        *sum += ipv4;
    }
    return true;
}

/* The shortest prefix after which the records hold the addresses of `source`, or if that is NULL,
 * any addresses; 0 if there is none. */
static uint8_t prefix_length(const struct rrset *rrset, const struct good_answer *source)
{
    for (size_t i = 0; i < NAT64_LENGTH_COUNT; i++) {
        uint32_t sum = 0;
        if (sum_embedded(rrset, nat64_lengths[i], &sum) &&
            (source == NULL || (source->shape == SHAPE_ANSWER && source->addresses == sum)))
            return nat64_lengths[i];
    }
    return 0;
}

/* RFC 7050 §2.2: this name has only A records, and clients ask for it to learn the prefix. */
static bool asks_for_prefix(const struct reply *reply)
{
    return name_equal(reply->observation->message.qname, (const uint8_t *)"\10ipv4only\4arpa");
}

/* Whether it vouches for an unsigned address, or would have refused one from the zone. */
static bool stands_behind_it(const struct reply *reply, const struct history *history)
{
    return reply->reason == EDE_FORGED || reply->reason == EDE_SYNTHESIZED ||
           (reply_had_do(reply) && (reply->traits & TRAIT_AD)) ||
           (reply->has_error && !(reply->traits & TRAIT_AA) &&
            address_set_has(history->validating_resolvers, &reply->node.address));
}

/* Real IPv6 addresses may end in the host's IPv4 address too, so that alone proves nothing: the
 * zone must have said that it has no AAAA, or the record must lack a signature that it would have.
 */
static uint8_t discover_length(const struct reply *reply, const struct history *history,
                               const struct rrset *rrset)
{
    const timestamp since = reply->time - SOURCE_LIFE;
    const struct good_answer *own = own_answer_original(reply, history, TYPE_AAAA, since);
    const bool zone_has_none = own != NULL && own->shape == SHAPE_NODATA;
    if (own != NULL && own->is_signed && own->shape == SHAPE_ANSWER && reply->has_error)
        return 0;
    const bool sure = asks_for_prefix(reply) || stands_behind_it(reply, history);
    if (!sure && !zone_has_none && !reply->has_error)
        return 0;
    const struct good_answer *source = own_answer_original(reply, history, TYPE_A, since);
    return source != NULL || sure ? prefix_length(rrset, source) : 0;
}

static const struct nat64_prefix *prefix_of_address(const struct reply *reply,
                                                    struct history *history)
{
    const struct rrset *rrset =
        unsigned_rrset(reply, reply->observation->validation.final_name, TYPE_AAAA);
    if (rrset == NULL || rrset->records[0]->rdata_size != IPV6_SIZE)
        return NULL;
    const uint8_t *address = rrset->records[0]->rdata;
    const struct nat64_prefix *known = dns64_prefixes_find(&history->dns64, address);
    const uint8_t length = known == NULL ? discover_length(reply, history, rrset) : 0;
    if (length == 0 || own_answer_came_from_upstream(reply, history))
        return known;
    const struct nat64_prefix prefix = nat64_prefix_of(address, length);
    dns64_prefixes_add(&history->dns64, &prefix);
    return dns64_prefixes_find(&history->dns64, address);
}

/* A CNAME to the name of the embedded address shows the prefix. Unbound gives the PTR itself, so
 * then the prefix must be known. */
static const struct nat64_prefix *prefix_of_reverse_name(const struct reply *reply,
                                                         struct history *history)
{
    const uint8_t *name = reply->observation->message.qname;
    uint8_t address[IPV6_SIZE];
    if (!reverse_name_ipv6(name, address))
        return NULL;
    const struct rrset *alias = unsigned_rrset(reply, name, TYPE_CNAME);
    uint32_t target = 0;
    const bool leads_to_ipv4 = alias != NULL && !(alias->records[0]->defects & DEFECT_RDATA) &&
                               alias->records[0]->rdata_size > 0 &&
                               reverse_name_ipv4(alias->records[0]->rdata, &target);
    for (size_t i = 0; leads_to_ipv4 && i < NAT64_LENGTH_COUNT; i++) {
        uint32_t ipv4 = 0;
        const struct nat64_prefix prefix = nat64_prefix_of(address, nat64_lengths[i]);
        if (nat64_extract(address, prefix.length, &ipv4) && ipv4 == target &&
            dns64_prefixes_find(&history->dns64, address) == NULL)
            dns64_prefixes_add(&history->dns64, &prefix);
    }
    return dns64_prefixes_find(&history->dns64, address);
}

void check_dns64(struct reply *reply, struct history *history)
{
    const uint16_t type = reply->observation->message.qtype;
    if (type != TYPE_AAAA && type != TYPE_PTR)
        return;
    const struct nat64_prefix *prefix = type == TYPE_AAAA ? prefix_of_address(reply, history)
                                                          : prefix_of_reverse_name(reply, history);
    if (prefix == NULL)
        return;
    if (reply->has_error && own_answer_part(reply) != NULL) {
        if (own_answer_came_from_upstream(reply, history))
            return;
        own_answer_charge_resolver(reply, CERTAINTY_SHOWN);
    }
    reply_accuse(reply, FINDING_DNS64,
                 arena_printf(reply->arena, "by DNS64, from the IPv4 address behind the prefix %s",
                              nat64_prefix_string(reply->arena, prefix)));
}
