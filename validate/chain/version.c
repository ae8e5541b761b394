#include "validate/chain/version.h"

#include "decode/name.h"
#include "validate/chain/chain.h"
#include "validate/chain/data.h"
#include "validate/chain/keyset.h"
#include "validate/denial/denial.h"
#include "validate/phrase.h"

static void note_unsupported(struct judge *judge, struct proof_link *link, const struct ds *ds)
{
    const char *what = link->kind == LINK_ANCHOR ? "anchor" : "DS";
    const char *name = phrase_name(judge, link->name);
    struct finding *finding = NULL;
    if (judge_trusts_algorithm(judge, ds->algorithm)) {
        finding =
            finding_raise(on_link(judge, link), FINDING_DIGEST_UNSUPPORTED,
                          "%s %u of %s has digest type %u (%s), which is not supported, so the "
                          "zone counts as unsigned",
                          what, ds->tag, name, ds->digest_type, digest_find(ds->digest_type)->name);
    } else {
        const enum standing standing = algorithm_find(ds->algorithm)->standing;
        const bool by_policy = standing == STANDING_RETIRED &&
                               verifier_supports(judge->validator->verifier, ds->algorithm);
        finding = finding_raise(on_link(judge, link), FINDING_ALGORITHM_UNSUPPORTED,
                                "%s %u of %s is for %s, which %s, so the zone counts as unsigned",
                                what, ds->tag, name, phrase_algorithm(judge, ds->algorithm),
                                by_policy                            ? "only --policy legacy trusts"
                                : standing == STANDING_UNIMPLEMENTED ? "is not supported"
                                                                     : "OpenSSL refuses here");
    }
    finding->zone = link->name;
    finding->key_tag = ds->tag;
}

/* Reads a DS, or an anchor's key as if it were one. */
static bool read_entry(const struct record *record, struct ds *ds)
{
    struct dnskey key;
    if (record->type == TYPE_DS)
        return ds_read(record, ds);
    if (!dnskey_read(record, &key))
        return false;
    *ds = (struct ds){.tag = key.tag, .algorithm = key.algorithm, .digest_type = DIGEST_SHA256};
    return true;
}

bool entry_is_supported(const struct judge *judge, const struct rrset *rrset)
{
    struct ds ds;
    for (size_t i = 0; i < rrset->record_count; i++) {
        if (read_entry(rrset->records[i], &ds) && judge_trusts_algorithm(judge, ds.algorithm) &&
            judge_trusts_digest(judge, ds.digest_type))
            return true;
    }
    return false;
}

const struct proof_link *entry_apply_policy(struct judge *judge, const struct proof_link *link)
{
    enum {
        NOTED_MAX = 4
    };
    const struct rrset *rrset = link->rrset;
    if (link->verdict != VERDICT_SECURE || entry_is_supported(judge, rrset))
        return link;
    struct ds ds;
    struct proof_link *ended = link_copy(judge, link);
    link_end_trust(ended);
    for (size_t i = 0; i < MIN_OF(rrset->record_count, NOTED_MAX); i++) {
        if (read_entry(rrset->records[i], &ds))
            note_unsupported(judge, ended, &ds);
    }
    return ended;
}

/* The zone answered that it has no keys. That needs no proof: with a DS above it, the zone is
 * broken whether the answer is true or not (RFC 4035 §5.2). */
static struct proof_link *judge_no_keys(struct judge *judge, const struct sighting_log *log,
                                        struct origin origin)
{
    const uint16_t type = log->role == ROLE_KEY ? TYPE_KEY : TYPE_DNSKEY;
    const struct proof_link *entry = chain_entry(judge, log->name);
    struct proof_link *link = link_create(judge, LINK_KEYS, log->name, type, entry, origin);
    link->zone = log->name;
    if (chain_expects_keys(judge, entry)) {
        link_break(link);
        finding_add_frame(
            finding_raise(on_link(judge, link), FINDING_DNSKEY_MISSING,
                          "%s answered in %s that it has no %s, but its %s names key %s",
                          phrase_name(judge, link->name), phrase_frame(judge, origin.frame),
                          phrase_type(judge, type), entry->kind == LINK_ANCHOR ? "anchor" : "DS",
                          phrase_tags(judge, entry->rrset)),
            entry->frame);
    }
    return link;
}

/* The version holds NSEC or NSEC3 RRsets, and last the SOA or CNAME that came in place of the DS,
 * if store/gather.c kept one. */
static struct proof_link *judge_no_ds(struct judge *judge, const struct version *version,
                                      struct origin origin)
{
    const uint8_t *name = version->log->name;
    const struct rrset *rrsets[LIMIT_DENIAL_RECORDS];
    for (size_t i = 0; i < version->rrset_count; i++)
        rrsets[i] = judge_unpack(judge, version, i);
    struct denial_request request = {.goal = GOAL_CUT,
                                     .name = name,
                                     .type = TYPE_DS,
                                     .rrsets = rrsets,
                                     .rrset_count = version->rrset_count,
                                     .origin = origin};
    const struct rrset *last =
        request.rrset_count > 0 ? request.rrsets[request.rrset_count - 1] : NULL;
    if (last != NULL && !rrset_is_denial(last))
        request.rrset_count--;
    if (last != NULL && last->type == TYPE_SOA)
        request.soa = last;
    /* A name with a CNAME is no delegation (RFC 2181 §10.1), so the CNAME is the proof, and any
     * NSEC beside it is about its target. But a wildcard's CNAME fits any name, and needs the
     * denial too (RFC 4035 §5.3.4). */
    if (last != NULL && last->type == TYPE_CNAME) {
        struct proof_link *alias = data_judge(judge, last, name_parent(name), origin);
        if (alias->verdict != VERDICT_SECURE || data_wildcard_encloser(alias) == NULL) {
            alias->kind = LINK_NO_CUT;
            return alias;
        }
    }
    return denial_judge(judge, &request);
}

static struct proof_link *judge_by_kind(struct judge *judge, const struct version *version,
                                        struct origin origin)
{
    if (version->kind == EVIDENCE_NO_KEYS)
        return judge_no_keys(judge, version->log, origin);
    if (version->kind == EVIDENCE_NO_DS)
        return judge_no_ds(judge, version, origin);
    const struct rrset *rrset = judge_unpack(judge, version, 0);
    if (version->kind == EVIDENCE_KEYS)
        return keyset_judge(judge, rrset, unpacked_keys(rrset), origin);
    const bool span = version->kind == EVIDENCE_SPAN;
    return data_judge(judge, rrset, span ? log_zone(version->log) : data_home(rrset), origin);
}

const struct proof_link *version_judge(struct judge *judge, const struct version *version,
                                       struct origin origin)
{
    /* A sighting is judged for what it is, whatever the query at hand asked for. */
    const bool unrequested = judge->unrequested;
    judge->unrequested = false;
    struct proof_link *link = judge_by_kind(judge, version, origin);
    judge->unrequested = unrequested;
    link->has_rivals = version->log->changes;
    return version->kind == EVIDENCE_DS ? entry_apply_policy(judge, link) : link;
}
