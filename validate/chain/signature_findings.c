#include "validate/chain/signature_findings.h"

#include "decode/algorithm.h"
#include "decode/name.h"
#include "validate/phrase.h"

enum {
    HOUR = 3600,
    DAY = 86400,
    /* Signers renew with a quarter or more of the period left, or with more than a day. */
    SOON_FRACTION = 5,
    /* Unbound's val-sig-skew: a tenth of the period, from one hour to one day. */
    GRACE_FRACTION = 10,
};

/* "RRSIG over www.example. A by key 12345". */
static const char *subject(struct judge *judge, const struct proof_link *link,
                           const struct rrsig *sig)
{
    return arena_printf(judge->arena, "%s over %s by key %u",
                        link->check.signature->type == TYPE_SIG ? "SIG" : "RRSIG",
                        phrase_rrset(judge, link->name, link->type), sig->tag);
}

static void about(struct finding *finding, const struct rrsig *sig, int64_t date)
{
    finding->key_tag = sig->tag;
    finding->date = timestamp_make(date, 0);
}

static int64_t period_of(const struct judge *judge, const struct rrsig *sig)
{
    return rrsig_date(sig->expiration, judge->date) - rrsig_date(sig->inception, judge->date);
}

static void note_dates(struct judge *judge, struct proof_link *link, const struct rrsig *sig)
{
    const enum check_outcome dates = signature_dates(sig, judge->date);
    if (dates == CHECK_VALID)
        return;
    const bool expired = dates == CHECK_EXPIRED;
    const int64_t date = rrsig_date(expired ? sig->expiration : sig->inception, judge->date);
    const int64_t missed_by = (date - judge->date / SECOND) * (expired ? -1 : 1);
    about(finding_raise(on_link(judge, link),
                        expired ? FINDING_RRSIG_EXPIRED : FINDING_RRSIG_NOT_YET_VALID,
                        "%s %s %s, %s %s %s", subject(judge, link, sig),
                        expired ? "expired" : "is valid only from",
                        phrase_time(judge, timestamp_make(date, 0)), phrase_span(judge, missed_by),
                        expired ? "before" : "after", phrase_moment(judge)),
          sig, date);

    const int64_t period = period_of(judge, sig);
    const int64_t grace = MIN_OF(MAX_OF(period / GRACE_FRACTION, HOUR), DAY);
    if (link->check.outcome == dates && period > 0 && missed_by <= grace &&
        link->verdict != VERDICT_INSECURE)
        about(finding_raise(
                  on_link(judge, link), FINDING_RESOLVERS_DIFFER,
                  "%s misses its dates by %s: Unbound, with its grace of %s, accepts it, and "
                  "BIND does not",
                  subject(judge, link, sig), phrase_span(judge, missed_by),
                  phrase_span(judge, grace)),
              sig, date);
}

static void note_unusable_key(struct judge *judge, struct proof_link *link, const struct rrsig *sig)
{
    struct key key = {.record = link->check.key};
    const char *reason = dnskey_read(key.record, &key.fields) ? key_unusable_reason(&key) : NULL;
    about(finding_raise(on_link(judge, link), FINDING_DNSKEY_UNUSABLE,
                        "%s cannot count: that key (flags %u, protocol %u) %s",
                        subject(judge, link, sig), key.fields.flags, key.fields.protocol,
                        reason != NULL ? reason : "is malformed"),
          sig, 0);
}

static void note_no_key(struct judge *judge, struct proof_link *link, const struct rrsig *sig)
{
    const struct proof_link *keys = link->above;
    struct finding *finding =
        link->check.key != NULL
            ? finding_raise(on_link(judge, link), FINDING_RRSIG_NO_KEY,
                            "%s uses %s, which is not supported, and no supported key signs it",
                            subject(judge, link, sig), phrase_algorithm(judge, sig->algorithm))
            : finding_raise(on_link(judge, link), FINDING_RRSIG_NO_KEY,
                            "%s, %s, names no key of %s: its key set in %s has %s",
                            subject(judge, link, sig), phrase_algorithm(judge, sig->algorithm),
                            phrase_name(judge, sig->signer), phrase_frame(judge, keys->frame),
                            phrase_tags(judge, keys->rrset));
    about(finding, sig, 0);
    finding_add_frame(finding, keys->frame);
}

static void note_failure(struct judge *judge, struct proof_link *link, const struct rrsig *sig)
{
    const enum check_outcome outcome = link->check.outcome;
    if (outcome == CHECK_INVALID)
        about(finding_raise(on_link(judge, link), FINDING_RRSIG_INVALID,
                            "%s does not verify under that key of %s, %s",
                            subject(judge, link, sig), phrase_name(judge, sig->signer),
                            phrase_algorithm(judge, sig->algorithm)),
              sig, 0);
    else if (outcome == CHECK_BAD_LABELS)
        about(finding_raise(on_link(judge, link), FINDING_RRSIG_BAD_LABELS,
                            "%s has Labels %u, where the owner has %zu and the signer %zu",
                            subject(judge, link, sig), sig->labels, name_labels(link->name),
                            name_labels(sig->signer)),
              sig, 0);
    else if (outcome == CHECK_KEY_UNUSABLE)
        note_unusable_key(judge, link, sig);
    else if (outcome == CHECK_NO_KEY)
        note_no_key(judge, link, sig);
    note_dates(judge, link, sig);
}

static void note_remaining_life(struct judge *judge, struct proof_link *link,
                                const struct rrsig *sig)
{
    const int64_t expiration = rrsig_date(sig->expiration, judge->date);
    const int64_t left = expiration - judge->date / SECOND;
    link->lifetime = (uint32_t)MIN_OF(left, (int64_t)sig->original_ttl);
    if (link->verdict == VERDICT_INSECURE)
        return;
    if (left < MIN_OF(period_of(judge, sig) / SOON_FRACTION, DAY))
        about(finding_raise(on_link(judge, link), FINDING_RRSIG_EXPIRES_SOON,
                            "%s expires %s, %s after %s", subject(judge, link, sig),
                            phrase_time(judge, timestamp_make(expiration, 0)),
                            phrase_span(judge, left), phrase_moment(judge)),
              sig, expiration);
    /* A cache that has trimmed the TTL to the signature's life may be a second out. */
    if (link->rrset->ttl > left + 1 && link->rrset->ttl <= INT32_MAX)
        about(finding_raise(on_link(judge, link), FINDING_TTL_OUTLASTS_RRSIG,
                            "%s has %s left to run, and the RRset a TTL of %s",
                            subject(judge, link, sig), phrase_span(judge, left),
                            phrase_span(judge, link->rrset->ttl)),
              sig, expiration);
}

static void note_limit(struct judge *judge, struct proof_link *link)
{
    struct dnskey key;
    if (dnskey_read(link->check.key, &key) && dnskey_bits(&key) > LIMIT_RSA_MODULUS_BITS)
        link_hit_limit(judge, link, LIMIT_RSA_MODULUS_BITS, "bits of RSA modulus");
    else if (judge->failed_verifications >= LIMIT_FAILED_VERIFICATIONS)
        link_hit_limit(judge, link, LIMIT_FAILED_VERIFICATIONS, "failed verifications");
    else if (key.key_size * 8 > LIMIT_RSA_EXPONENT_BITS + dnskey_bits(&key))
        link_hit_limit(judge, link, LIMIT_RSA_EXPONENT_BITS, "bits of RSA exponent");
    else if (judge->verification_cost + LIMIT_RSA_EXPONENT_BITS / 64 >= LIMIT_VERIFICATION_COST)
        link_hit_limit(judge, link, LIMIT_VERIFICATION_COST, "verifications for one response");
    else
        link_hit_limit(judge, link, LIMIT_RRSET_ATTEMPTS, "tries of a signature under a key");
}

void link_settle_check(struct judge *judge, struct proof_link *link)
{
    struct rrsig sig;
    if (!rrsig_read(link->check.signature, &sig))
        return;
    if (link->check.outcome == CHECK_VALID) {
        note_remaining_life(judge, link, &sig);
    } else if (link->check.outcome == CHECK_SKIPPED) {
        note_limit(judge, link);
    } else if (link->check.outcome == CHECK_UNSUPPORTED) {
        link_leave_open(link);
        finding_raise(on_link(judge, link), FINDING_ALGORITHM_UNSUPPORTED,
                      "%s cannot be checked: OpenSSL refuses that key, of %s",
                      subject(judge, link, &sig), phrase_algorithm(judge, sig.algorithm));
    } else if (link->check.outcome == CHECK_NO_KEY && link->above->out_of_force) {
        /* Rule 9 of docs/verdicts.md: the zone may have published that key since. */
        link_leave_open(link);
        if (signature_dates(&sig, judge->date) != CHECK_VALID)
            link_break(link);
        note_dates(judge, link, &sig);
    } else {
        link_break(link);
        note_failure(judge, link, &sig);
    }
}

void link_explain_untrusted(struct judge *judge, struct proof_link *link)
{
    struct rrsig sig;
    if (link->check.signature == NULL || !rrsig_read(link->check.signature, &sig))
        return;
    if (link->check.outcome == CHECK_VALID) {
        note_remaining_life(judge, link, &sig);
    } else if (link->check.outcome == CHECK_SKIPPED) {
        note_limit(judge, link);
    } else if (check_failed(link->check.outcome)) {
        link_break(link);
        note_failure(judge, link, &sig);
    }
}

void link_check_untrusted(struct judge *judge, struct proof_link *link)
{
    link->check = signatures_check_untrusted(judge, link->rrset, NULL);
    link_explain_untrusted(judge, link);
}
