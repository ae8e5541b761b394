/* One message of a zone transfer, which may hold any part of the zone. */
#include "decode/name.h"
#include "validate/chain/chain.h"
#include "validate/chain/data.h"
#include "validate/phrase.h"
#include "validate/response/judged_message.h"

/* The rest of an RRset, or its signatures, may be in the message before or after. Only a full
 * transfer lists whole RRsets at all. */
static bool may_be_partial(const struct judged_message *judged, const struct rrset *rrset)
{
    const struct message *message = judged->message;
    if (judged->exchange->transfer_type != TYPE_AXFR && message->qtype != TYPE_AXFR)
        return true;
    size_t last = message->record_count - 1;
    while (last > 0 && message->records[last].section != SECTION_ANSWER)
        last--;
    const struct record *opening = &message->records[0];
    const struct record *closing = &message->records[last];
    /* From SOA to SOA is the whole transfer (RFC 5936 §2.2). */
    if (last > 0 && opening->type == TYPE_SOA && closing->type == TYPE_SOA)
        return false;
    return name_equal(rrset->owner, opening->owner) || name_equal(rrset->owner, closing->owner);
}

/* A delegation's NS RRset and its glue are never signed. */
static bool may_be_delegation_data(const struct judged_message *judged, const struct rrset *rrset)
{
    if (rrset->type != TYPE_A && rrset->type != TYPE_AAAA)
        return rrset->type == TYPE_NS;
    const struct rrset *ns =
        rrsets_find_enclosing(&judged->rrsets, SECTION_ANSWER, rrset->owner, TYPE_NS);
    return ns != NULL && ns->signature_count == 0;
}

static void add_doubt(struct judged_message *judged, const struct rrset *rrset)
{
    struct judge *judge = judged->judge;
    const struct proof_link *place = chain_locate(judge, data_home(rrset));
    struct proof_link *link =
        link_create(judge, LINK_RRSET, rrset->owner, rrset->type,
                    place->verdict == VERDICT_INSECURE ? place : NULL, judge->origin);
    link->rrset = rrset;
    if (link->verdict != VERDICT_INSECURE)
        finding_raise(on_link(judge, link), FINDING_TRANSFER_PARTIAL,
                      "%s is not whole and signed in this message of the transfer",
                      phrase_rrset(judge, rrset->owner, rrset->type));
    judged_add_part(judged, link);
}

void transfer_judge(struct judged_message *judged)
{
    judged->validation->shape = SHAPE_TRANSFER;
    const struct rrset *doubtful = NULL;
    const struct rrset *any = NULL;
    for (size_t i = 0; i < judged->rrsets.count; i++) {
        const struct rrset *rrset = &judged->rrsets.items[i];
        if (rrset->section != SECTION_ANSWER || rrset->rclass != CLASS_IN)
            continue;
        any = rrset;
        if (rrset->signature_count == 0) {
            judged_status(judged, rrset)->exempt = may_be_delegation_data(judged, rrset);
            if (doubtful == NULL && !judged_status(judged, rrset)->exempt)
                doubtful = rrset;
            continue;
        }
        /* The chain is the same for the whole zone; each RRset may take its own steps up it. */
        judged->judge->chain_steps = 0;
        const struct proof_link *link = judged_judge_rrset(judged, rrset);
        const bool excused = link->status == LINK_BROKEN && may_be_partial(judged, rrset);
        /* A zone holds no expanded wildcard, and a transfer has no proof for one. */
        if (excused || (link->verdict == VERDICT_SECURE && data_wildcard_encloser(link) != NULL))
            doubtful = rrset;
        else
            judged_add_part(judged, link);
    }
    if (doubtful == NULL && judged->validation->part_count == 0)
        doubtful = any;
    if (doubtful != NULL)
        add_doubt(judged, doubtful);
}
