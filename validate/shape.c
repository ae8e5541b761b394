#include "validate/shape.h"

#include "decode/dnssec.h"
#include "decode/name.h"

bool response_has_substance(const struct message *message, const struct exchange *exchange)
{
    if ((message->flags & (FLAG_QR | FLAG_TC)) != FLAG_QR || message->opcode != OPCODE_QUERY ||
        message->fault != NULL || exchange->incomplete || exchange->multicast)
        return false;
    if (message->rcode != RCODE_NOERROR && message->rcode != RCODE_NXDOMAIN)
        return false;
    if (message->qname == NULL)
        return message->record_count > 0 && message->records[0].section == SECTION_ANSWER &&
               message->records[0].rclass == CLASS_IN;
    return message->qclass == CLASS_IN || message->qclass == CLASS_ANY;
}

bool response_wants_dnssec(const struct message *message, const struct exchange *exchange)
{
    return exchange->matched ? exchange->query_dnssec_ok : message->edns.dnssec_ok;
}

bool response_is_transfer(const struct message *message, const struct exchange *exchange)
{
    return exchange->transfer_type != 0 || message->qname == NULL || message->qtype == TYPE_AXFR ||
           message->qtype == TYPE_IXFR;
}

/* Some servers leave the SOA out of a NODATA and put their own NS RRset in. */
static bool is_own_apex(const struct rrset_list *rrsets, const struct rrset *ns)
{
    for (size_t i = 0; i < rrsets->count; i++) {
        const struct rrset *rrset = &rrsets->items[i];
        if (rrset_is_denial(rrset) && rrset_is_signed_by(rrset, ns->owner))
            return true;
    }
    return false;
}

/* A denial by a zone above the NS RRset comes from the parent's side, whatever AA says. */
static bool has_parents_proof(const struct rrset_list *rrsets, const struct rrset *ns)
{
    for (size_t i = 0; i < rrsets->count; i++) {
        const struct rrset *rrset = &rrsets->items[i];
        struct rrsig sig;
        if (rrset_is_denial(rrset) && rrset->signature_count > 0 &&
            rrsig_read(rrset->signatures[0], &sig) && name_is_below(ns->owner, sig.signer))
            return true;
    }
    return false;
}

const struct rrset *response_referral(const struct message *message,
                                      const struct rrset_list *rrsets)
{
    const bool answered =
        message->record_count > 0 && message->records[0].section == SECTION_ANSWER;
    if (message->rcode != RCODE_NOERROR || answered || message->qname == NULL)
        return NULL;
    const struct rrset *ns =
        rrsets_find_enclosing(rrsets, SECTION_AUTHORITY, message->qname, TYPE_NS);
    if (ns == NULL || rrsets_find_enclosing(rrsets, SECTION_AUTHORITY, message->qname, TYPE_SOA))
        return NULL;
    if (rrsets_find(rrsets, SECTION_AUTHORITY, ns->owner, TYPE_DS) != NULL)
        return ns;
    const bool asks_parent = message->qtype == TYPE_DS && name_equal(message->qname, ns->owner);
    if ((message->flags & FLAG_AA) != 0 && (asks_parent || !has_parents_proof(rrsets, ns)))
        return NULL;
    return is_own_apex(rrsets, ns) ? NULL : ns;
}

struct rrset_selection response_denials(const struct rrset_list *rrsets, struct arena *arena)
{
    struct rrset_selection denials = {0};
    for (size_t i = 0; i < rrsets->count; i++) {
        const struct rrset *rrset = &rrsets->items[i];
        if (rrset->section != SECTION_AUTHORITY || rrset->rclass != CLASS_IN ||
            !rrset_is_denial(rrset))
            continue;
        denials.items = arena_extend(arena, denials.items, denials.count, sizeof(void *));
        denials.items[denials.count++] = rrset;
    }
    return denials;
}
