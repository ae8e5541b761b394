/* cname-and-other-data: a name has a CNAME, and data that may not stand beside one (RFC 2181
 * §10.1). One answer may hold both, or a server may send each for another type of question. */

#include "analyze/checks/check.h"
#include "analyze/history/sender_zone.h"
#include "decode/mnemonic.h"

/* The type of an RRset in the answer that stands beside a CNAME at the question's name, or 0. */
static uint16_t type_beside_cname(const struct observation *observation)
{
    const struct validation *validation = &observation->validation;
    bool has_cname = false;
    uint16_t other = 0;
    for (size_t i = 0; i < validation->rrset_count; i++) {
        const struct rrset *rrset = validation->rrsets[i].rrset;
        if (rrset->section != SECTION_ANSWER)
            break;
        if (i > 0 && !name_equal(rrset->owner, observation->message.qname))
            continue;
        has_cname |= rrset->type == TYPE_CNAME;
        other = type_may_stand_beside_cname(rrset->type) ? other : rrset->type;
    }
    return has_cname ? other : 0;
}

void check_cname_and_other_data(struct reply *reply, struct history *history)
{
    if (reply->said == SAID_NXDOMAIN)
        return;
    struct arena *arena = reply->arena;
    const bool is_cname = reply->said == SAID_CNAME;
    const uint16_t beside = type_beside_cname(reply->observation);
    const struct server_claim *earlier = server_claims_for_other_type(
        &history->servers_said, reply, is_cname ? SAID_DATA : SAID_CNAME, reply->said);
    if (beside == 0 && earlier == NULL)
        return;
    sentence claim =
        beside != 0
            ? arena_printf(arena, "with both a CNAME and %s records", type_string(arena, beside))
            : arena_printf(arena,
                           is_cname ? "with a CNAME, but its %s with data in %s"
                                    : "with data, but its %s with a CNAME in %s",
                           type_string(arena, earlier->type),
                           sentence_frame(arena, earlier->frame));
    finding_add_frame(reply_accuse_zone(reply, FINDING_CNAME_AND_OTHER_DATA,
                                        history_zone_of(history, reply), claim),
                      beside == 0 ? earlier->frame : FRAME_NONE);
}
