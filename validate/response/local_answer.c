/* Rule 8a: an unsigned answer for a name that the public DNS does not hold is a resolver's or a
 * network's own. No zone owes it a signature, so there is nothing to validate. */
#include "decode/name.h"
#include "validate/chain/chain.h"
#include "validate/local_zones.h"
#include "validate/phrase.h"
#include "validate/response/judged_message.h"

static bool root_denies(struct judge *judge, const uint8_t *top)
{
    const struct proof_link *place = chain_locate(judge, top);
    /* A name with a DNAME is closed too, but a record matches it. */
    return place->kind == LINK_NO_CUT && place->verdict == VERDICT_SECURE && place->closed &&
           place->denial->steps[0].claim != CLAIM_TYPE_ABSENT;
}

/* The apex of the local zone that holds the part's name, or NULL. Test hierarchies use these names
 * in earnest, and show it by an anchor or a delegation. */
static const uint8_t *local_apex(struct judge *judge, const struct proof_link *part)
{
    const struct local_zone zone = local_zone_of(part->name);
    const uint8_t *apex = (judge->evidence->delegated_local_zones & zone.bit) ? NULL : zone.apex;
    const bool held_by_root = part->zone != NULL && part->zone[0] == 0 && part->name[0] != 0;
    if (apex == NULL && held_by_root && root_denies(judge, name_suffix(part->name, 1)))
        apex = name_suffix(part->name, 1);
    if (apex == NULL)
        return NULL;
    const struct proof_link *anchor =
        anchors_closest(&judge->evidence->anchors, part->name, judge->date);
    return anchor != NULL && name_is_within(anchor->name, apex) ? NULL : apex;
}

/* A denial with the SOA of a zone above is the public one, and must be proved. Resolvers often give
 * their own denials no SOA at all. */
static bool denial_is_local(const struct judged_message *judged, const uint8_t *name,
                            const uint8_t *apex)
{
    const struct rrset *soa =
        rrsets_find_enclosing(&judged->rrsets, SECTION_AUTHORITY, name, TYPE_SOA);
    return soa != NULL ? soa->signature_count == 0 && name_is_within(soa->owner, apex)
                       : (judged->message->flags & FLAG_RA) != 0;
}

static const uint8_t *local_apex_of(struct judged_message *judged, const struct proof_link *part)
{
    /* Only a signed answer needs a wildcard's proof. */
    if (part->verdict < VERDICT_INDETERMINATE || !proof_link_is_unsigned(part) ||
        (part->kind == LINK_DENIAL && part->denied == DENIED_CLOSER_NAME))
        return NULL;
    const uint8_t *apex = local_apex(judged->judge, part);
    if (apex == NULL || (part->kind == LINK_DENIAL && !denial_is_local(judged, part->name, apex)))
        return NULL;
    const bool delegates_it = part->kind == LINK_NO_DS && name_equal(part->name, apex);
    return delegates_it ? NULL : apex;
}

bool local_answer_covers(struct judged_message *judged, const struct proof_link *part)
{
    return local_apex_of(judged, part) != NULL;
}

static void withdraw(struct judged_message *judged, const struct proof_link *part)
{
    for (size_t i = 0; i < judged->rrsets.count; i++) {
        if (judged->statuses[i].link == part)
            judged->statuses[i].link = NULL;
    }
}

void local_answer_check(struct judged_message *judged)
{
    struct validation *validation = judged->validation;
    const uint8_t *local = NULL;
    enum verdict rest = VERDICT_NONE;
    size_t kept = 0;
    for (size_t i = 0; i < validation->part_count; i++) {
        const struct proof_link *part = validation->parts[i];
        const uint8_t *apex = local_apex_of(judged, part);
        if (apex != NULL) {
            local = apex;
            withdraw(judged, part);
        } else {
            rest = MAX_OF(rest, part->verdict);
            validation->parts[kept++] = part;
        }
    }
    if (local == NULL)
        return;
    /* An alias may lead in or out of the zone. The public part can fail the answer, but cannot make
     * it secure. */
    validation->part_count = rest >= VERDICT_INDETERMINATE ? kept : 0;
    finding_raise(on_message(judged, NULL), FINDING_LOCAL_ANSWER,
                  "%s is a local or private zone, which no public zone signs for",
                  phrase_name(judged->judge, local));
}
