#include "validate/response/judged_message.h"

#include "validate/chain/chain.h"
#include "validate/chain/data.h"
#include "validate/chain/hazard.h"
#include "validate/chain/keyset.h"
#include "validate/chain/signer.h"

static void tie_to_status(struct judged_message *judged, const struct proof_link *link)
{
    const uintptr_t offset = (uintptr_t)link->rrset - (uintptr_t)judged->rrsets.items;
    if (link->rrset != NULL && offset / sizeof(struct rrset) < judged->rrsets.count)
        judged->statuses[offset / sizeof(struct rrset)].link = link;
}

void judged_add_part(struct judged_message *judged, const struct proof_link *link)
{
    struct validation *validation = judged->validation;
    validation->parts = arena_extend(judged->judge->arena, validation->parts,
                                     validation->part_count, sizeof(void *));
    validation->parts[validation->part_count++] = link;
    tie_to_status(judged, link);
    for (size_t i = 0; link->denial != NULL && i < link->denial->support_count; i++)
        tie_to_status(judged, link->denial->supports[i]);
}

struct finding_site on_message(struct judged_message *judged, const uint8_t *zone)
{
    const struct exchange *exchange = judged->exchange;
    struct finding_site site = {.arena = judged->judge->arena,
                                .list = judged->remarks.count < LIMIT_FINDINGS ? &judged->remarks
                                                                               : NULL,
                                .zone = zone,
                                .frame = exchange->frame};
    if (zone == NULL)
        site.server = judged->message->flags & FLAG_QR ? &exchange->server : &exchange->client;
    return site;
}

static bool is_key_set(const struct judge *judge, const struct rrset *rrset)
{
    const bool legacy =
        rrset->type == TYPE_KEY && judge->evidence->settings.policy == POLICY_LEGACY;
    return (rrset->type == TYPE_DNSKEY || legacy) && keyset_is_self_signed(rrset);
}

static struct proof_link *judge_key_set(struct judge *judge, const struct rrset *rrset,
                                        struct origin origin)
{
    struct key *keys = arena_alloc(judge->arena, rrset->record_count * sizeof *keys);
    const struct key_ring ring = key_ring_fill(keys, rrset->records, rrset->record_count,
                                               verifier_hasher(judge->validator->verifier));
    return keyset_judge(judge, rrset, arena_copy(judge->arena, &ring, sizeof ring), origin);
}

struct proof_link *any_rrset_judge(struct judge *judge, const struct rrset *rrset,
                                   struct origin origin)
{
    if (is_key_set(judge, rrset))
        return judge_key_set(judge, rrset, origin);
    struct proof_link *link = data_judge(judge, rrset, data_home(rrset), origin);
    signer_check_delegation(judge, link);
    hazard_check_data(judge, link);
    return link;
}

struct proof_link *judged_judge_rrset(struct judged_message *judged, const struct rrset *rrset)
{
    return any_rrset_judge(judged->judge, rrset, judged->judge->origin);
}
