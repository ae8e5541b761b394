#include "validate/chain/captured_anchor.h"

#include "validate/chain/keyset.h"

/* Stands in a memo for "there is none". */
static const struct proof_link no_anchor;

static bool matches_any_era(struct judge *judge, const struct rrset *rrset)
{
    const struct anchors *anchors = &judge->evidence->anchors;
    for (size_t i = 0; i < anchors->era_count; i++) {
        if (anchors->eras[i].link != NULL &&
            keyset_matches(judge, rrset, unpacked_keys(rrset), anchors->eras[i].link))
            return true;
    }
    return false;
}

static const struct proof_link *find_anchor(struct validator *validator,
                                            const struct sighting_log *log)
{
    const struct rrset *oldest = NULL;
    struct judge judge;
    for (const struct version *version = log->versions; version; version = version->next) {
        if (version->kind != EVIDENCE_KEYS)
            continue;
        judge_begin_sighting(&judge, validator, (struct origin){0});
        const struct rrset *rrset = judge_unpack(&judge, version, 0);
        if (log->name[0] == 0 && matches_any_era(&judge, rrset))
            return &no_anchor;
        if (signatures_check(&judge, rrset, keyset_signer(rrset), unpacked_keys(rrset)).outcome >
            CHECK_INVALID)
            oldest = rrset;
    }
    if (oldest == NULL)
        return &no_anchor;
    struct proof_link *link =
        link_create(&judge, LINK_ANCHOR, log->name, oldest->type, NULL, (struct origin){0});
    link->zone = log->name;
    link->rrset = oldest;
    link->status = LINK_HOLDS;
    link->verdict = VERDICT_SECURE;
    link->anchor = ANCHOR_CAPTURED;
    return link;
}

static const struct proof_link *anchor_of(struct judge *judge, const uint8_t *zone, enum role role)
{
    struct sighting_log *log = store_log(judge->evidence, zone, role);
    if (log == NULL)
        return NULL;
    const struct proof_link *link = memo_read(&log->captured_anchor);
    if (link == NULL)
        link = workspace_publish(judge->validator->workspace, &log->captured_anchor,
                                 find_anchor(judge->validator, log));
    return link != &no_anchor ? link : NULL;
}

const struct proof_link *captured_anchor(struct judge *judge, const uint8_t *zone)
{
    const struct validation_settings *settings = &judge->evidence->settings;
    if (!settings->trust_captured)
        return NULL;
    const struct proof_link *link = anchor_of(judge, zone, ROLE_DNSKEY);
    return link != NULL || settings->policy != POLICY_LEGACY ? link
                                                             : anchor_of(judge, zone, ROLE_KEY);
}
