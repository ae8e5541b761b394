/* Rule 8e: what a cache may rightly do, though a zone's own server may not. */
#include "decode/edns.h"
#include "validate/response/judged_message.h"

enum {
    STALE_TTL_MAX = 30, /* RFC 8767 §4 */
};

bool cached_answer_may_be_stale(const struct message *message, uint32_t ttl)
{
    return (message->flags & FLAG_RA) &&
           (ttl <= STALE_TTL_MAX || edns_has_ede(&message->edns, ede_tells_of_staleness));
}

static const struct proof_link *unsigned_cut_above(const struct proof_link *link)
{
    while (link != NULL && !(link->kind == LINK_NO_DS && link->status == LINK_ENDS_TRUST))
        link = link->above;
    return link;
}

/* For how long the RRset may be cached, and how much of that has passed. */
struct cache_life {
    timestamp whole;
    timestamp spent;
};

static struct cache_life cache_life_of(const struct judged_message *judged)
{
    struct cache_life life = {0};
    for (size_t i = 0; i < judged->rrsets.count; i++) {
        const struct rrset *rrset = &judged->rrsets.items[i];
        struct rrsig sig = {.original_ttl = rrset->ttl};
        if (rrset->signature_count > 0 && !rrsig_read(rrset->signatures[0], &sig))
            continue;
        life.whole = MAX_OF(life.whole, sig.original_ttl * SECOND);
        life.spent = MAX_OF(life.spent, ((int64_t)sig.original_ttl - rrset->ttl) * SECOND);
    }
    return life;
}

/* A resolver trusts a key set for its TTL after the DS has run out, and the data for its own TTL
 * after that. If no DS was captured, signed data may still be from before its absence was seen. */
static bool was_secure_when_cached(const struct judged_message *judged, const uint8_t *zone)
{
    const struct evidence *evidence = judged->judge->evidence;
    const struct sighting_log *cuts = store_log(evidence, zone, ROLE_CUT);
    const struct sighting_log *keys = store_log(evidence, zone, ROLE_DNSKEY);
    const struct cache_life life = cache_life_of(judged);
    const timestamp now = judged->exchange->time;
    const timestamp since = now - life.whole - (keys != NULL ? keys->longest_ttl : 0);
    if (cuts == NULL || cuts->run_count == 0)
        return false;
    for (size_t i = log_rank(cuts, now); cuts->changes && i-- > 0;) {
        const struct run *run = &cuts->runs[i];
        if (run->version->kind == EVIDENCE_DS)
            return run_until(run, UINT32_MAX) >= since;
    }
    return judged->validation->signatures != SIGNATURES_ABSENT && life.spent > 0 &&
           now - life.spent < cuts->runs[0].sighting.first;
}

void cached_answer_check(struct judged_message *judged)
{
    struct validation *validation = judged->validation;
    validation->secure_when_cached = true;
    for (size_t i = 0; i < validation->part_count; i++) {
        const struct proof_link *cut = unsigned_cut_above(validation->parts[i]);
        if (cut != NULL && !was_secure_when_cached(judged, cut->name))
            validation->secure_when_cached = false;
    }
}
