#include "validate/store/resigned.h"

#include "decode/dnssec.h"
#include "decode/name.h"

enum {
    /* A log keeps this many versions as they came, so that a short capture loses nothing. */
    VERSIONS_KEPT_WHOLE = 32,
};

/* -1 before the signature's validity period, 1 after it, and else 0. */
static int place_in_period(const struct rrsig *sig, timestamp date)
{
    return (date / SECOND > rrsig_date(sig->expiration, date)) -
           (date / SECOND < rrsig_date(sig->inception, date));
}

static bool signatures_match(const struct record *a, timestamp a_date, const struct record *b,
                             timestamp b_date)
{
    struct rrsig one;
    struct rrsig other;
    return rrsig_read(a, &one) && rrsig_read(b, &other) && a->type == b->type &&
           one.algorithm == other.algorithm && one.tag == other.tag && one.labels == other.labels &&
           one.original_ttl == other.original_ttl && name_equal(one.signer, other.signer) &&
           place_in_period(&one, a_date) == place_in_period(&other, b_date);
}

/* Whether nothing but a signature's own bytes could make one authentic and the other not. */
static bool are_signed_alike(struct evidence *evidence, const struct run *a, const struct run *b)
{
    if (!runs_count_alike(a, b) || run_is_given(a) != run_is_given(b) ||
        a->version->kind != b->version->kind || a->version->rrset_count != b->version->rrset_count)
        return false;
    const timestamp a_date = settings_date(&evidence->settings, a->sighting.last);
    const timestamp b_date = settings_date(&evidence->settings, b->sighting.last);
    for (size_t i = 0; i < a->version->rrset_count; i++) {
        const struct rrset *one = pooled_unpack(a->version->rrsets[i], &evidence->scratch, NULL);
        const struct rrset *other = pooled_unpack(b->version->rrsets[i], &evidence->scratch, NULL);
        if (one->signature_count != other->signature_count)
            return false;
        for (size_t j = 0; j < one->signature_count; j++) {
            if (!signatures_match(one->signatures[j], a_date, other->signatures[j], b_date))
                return false;
        }
    }
    return true;
}

struct run *resigned_find_spare(struct evidence *evidence, struct sighting_log *log,
                                struct run *new, timestamp reach)
{
    if (log->resigned_count < VERSIONS_KEPT_WHOLE)
        return NULL;
    const timestamp time = new->sighting.first;
    const size_t rank = log_rank(log, time);
    struct run *spare = NULL;
    for (size_t back = 1; back <= MIN_OF(rank, RUNS_SEARCHED_FOR_MERGE); back++) {
        struct run *run = &log->runs[rank - back];
        if (run->version->content != new->version->content || time - run->sighting.first > reach)
            break;
        if (!are_signed_alike(evidence, run, new))
            continue;
        if (spare != NULL) {
            if (time > run_until(run, UINT32_MAX))
                break;
            run->thinned = new->thinned = true;
            return spare;
        }
        /* TTLs are whole seconds, so a cache's copy may seem to run out up to a second sooner. */
        if (run->version == new->version || run->sighting.last > time ||
            run_until(run, UINT32_MAX) > run_until(new, UINT32_MAX) + SECOND)
            break;
        spare = run;
    }
    return NULL;
}
