/* The CNAME that a server makes from a DNAME (RFC 6672 §3.1). Whether it leads to the right name is
 * part of the verdict, and is in answer.c. */
#include "decode/name.h"
#include "validate/phrase.h"
#include "validate/response/judged_message.h"

/* A CNAME below a DNAME can only have been made from it. */
static const struct rrset *cname_below(const struct rrset_list *rrsets, const uint8_t *owner)
{
    for (size_t i = 0; i < rrsets->count; i++) {
        const struct rrset *each = &rrsets->items[i];
        if (each->type == TYPE_CNAME && each->section == SECTION_ANSWER &&
            name_is_below(each->owner, owner))
            return each;
    }
    return NULL;
}

void dname_check(struct judged_message *judged, const struct rrset *dname)
{
    struct judge *judge = judged->judge;
    const struct message *message = judged->message;
    const struct proof_link *link = judged->statuses[dname - judged->rrsets.items].link;
    const bool may_be_the_answer = message->qtype == TYPE_DNAME || message->qtype == TYPE_ANY;
    if (link == NULL || judged->validation->shape == SHAPE_TRANSFER)
        return;
    const struct rrset *cname = cname_below(&judged->rrsets, dname->owner);
    const bool first_hand = (message->flags & (FLAG_AA | FLAG_RA)) == FLAG_AA;
    const struct finding_site site = on_message(judged, first_hand ? link->zone : NULL);
    if (cname == NULL && !may_be_the_answer)
        finding_raise(site, FINDING_DNAME_SYNTHESIS, "the DNAME at %s comes without its CNAME",
                      phrase_name(judge, dname->owner));
    /* RFC 2672 had a TTL of 0. A cache counts the two TTLs down on their own. */
    else if (cname != NULL && first_hand && cname->ttl != dname->ttl && cname->ttl != 0)
        finding_raise(site, FINDING_DNAME_SYNTHESIS,
                      "the CNAME of %s has TTL %u, and the DNAME that it is made from %u",
                      phrase_name(judge, cname->owner), cname->ttl, dname->ttl);
}
