#include "validate/chain/hazard.h"

#include "decode/name.h"
#include "validate/chain/keyset.h"
#include "validate/chain/sighting.h"
#include "validate/phrase.h"

typedef bool hazard_test(struct judge *judge, const struct proof_link *link,
                         const struct proof_link *older);

/* Finds the older secure version that fails `link` and stays cached the longest. */
static void check(struct judge *judge, struct proof_link *link, const struct proof_link *current,
                  enum role role, hazard_test *fails, const char *consequence)
{
    const struct sighting_log *log = store_log(judge->evidence, current->name, role);
    if (log == NULL || !log->changes)
        return;
    const struct proof_link *worst = NULL;
    timestamp worst_until = 0;
    const size_t rank = log_rank(log, judge->origin.seen);
    const struct version *passed = NULL;
    size_t looked_at = 0;
    for (size_t i = rank; i-- > 0 && looked_at < LIMIT_FALLBACK_VERSIONS;) {
        const struct run *run = &log->runs[i];
        if (judge->origin.seen - run->sighting.first > log->longest_run + log->longest_ttl ||
            rank - i > LIMIT_VERSIONS)
            break;
        if (run->version->rrset_count == 0 || (passed && passed->content == run->version->content))
            continue;
        timestamp until = 0;
        const struct proof_link *older = sighting_still_cached(judge, run, &until);
        if (older == NULL || older->verdict != VERDICT_SECURE || older->kind == LINK_NO_CUT ||
            until <= worst_until)
            continue;
        looked_at++;
        if (older->rrset == current->rrset || !fails(judge, link, older)) {
            passed = run->version;
            continue;
        }
        worst = older;
        worst_until = until;
    }
    if (worst == NULL)
        return;
    struct finding *finding =
        finding_raise(on_link(judge, link), FINDING_CACHE_HAZARD,
                      "a cache that holds the %s set of %s from %s (%s) fails until %s: %s",
                      phrase_type(judge, worst->type), phrase_name(judge, worst->name),
                      phrase_frame(judge, worst->frame), phrase_tags(judge, worst->rrset),
                      phrase_time(judge, worst_until), consequence);
    finding->zone = worst->name;
    finding->date = worst_until;
    finding_add_frame(finding, worst->frame);
}

static bool ds_fails(struct judge *judge, const struct proof_link *keys,
                     const struct proof_link *older)
{
    return !keyset_matches(judge, keys->rrset, keys->keys, older);
}

void hazard_check_keyset(struct judge *judge, struct proof_link *keys)
{
    if (keys->above->kind == LINK_DS)
        check(judge, keys, keys->above, ROLE_CUT, ds_fails,
              "no key that it names signs the key set any more");
}

static bool keys_fail(struct judge *judge, const struct proof_link *data,
                      const struct proof_link *older)
{
    const struct signer signer = keyset_signer(older->rrset);
    return signatures_check(judge, data->rrset, signer, older->keys).outcome == CHECK_NO_KEY;
}

static bool any_ds_fails(struct judge *judge, const struct proof_link *data,
                         const struct proof_link *older)
{
    (void)judge;
    return !rrset_is_signed_by(data->rrset, older->name) && name_is_within(data->name, older->name);
}

void hazard_check_data(struct judge *judge, struct proof_link *data)
{
    const struct proof_link *above = data->above;
    if (data->verdict == VERDICT_SECURE && above->kind == LINK_KEYS && above->has_rivals)
        check(judge, data, above, keyset_signer(above->rrset).role, keys_fail,
              "the zone now signs with a key that it lacks");
    else if (above->kind == LINK_NO_DS && above->has_rivals && !judge->unrequested)
        check(judge, data, above, ROLE_CUT, any_ds_fails, "the zone is no longer signed");
}
