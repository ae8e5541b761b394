#include "validate/chain/signature.h"

#include "decode/name.h"

/* One RRset's signatures being tried. */
struct trial {
    struct judge *judge;
    const struct rrset *rrset;
    bool trusted; /* the policy applies, and keys must be zone keys */
    uint32_t attempts;
    bool skipped;
};

static enum role role_of(const struct record *signature)
{
    return signature->type == TYPE_SIG ? ROLE_KEY : ROLE_DNSKEY;
}

static bool is_signer(struct signer signer, const struct record *signature, const struct rrsig *sig)
{
    return signer.role == role_of(signature) && name_equal(signer.name, sig->signer);
}

void signers_collect(struct signers *signers, const struct judge *judge, const struct rrset *rrset,
                     const uint8_t *home, const uint8_t *highest)
{
    for (size_t i = 0; i < rrset->signature_count; i++) {
        const struct record *signature = rrset->signatures[i];
        struct rrsig sig;
        if (!rrsig_read(signature, &sig) ||
            (signature->type == TYPE_SIG && judge->evidence->settings.policy != POLICY_LEGACY))
            continue;
        size_t known = 0;
        while (known < signers->count && !is_signer(signers->items[known], signature, &sig))
            known++;
        if (known < signers->count || !name_is_within(home, sig.signer) ||
            (highest != NULL && !name_is_within(sig.signer, highest)))
            continue;
        if (signers->count < LIMIT_SIGNERS)
            signers->items[signers->count++] = (struct signer){sig.signer, role_of(signature)};
        else
            signers->too_many = true;
    }
}

enum check_outcome signature_dates(const struct rrsig *sig, timestamp date)
{
    if (rrsig_date(sig->expiration, date) < date / SECOND)
        return CHECK_EXPIRED;
    return rrsig_date(sig->inception, date) > date / SECOND ? CHECK_NOT_YET_VALID : CHECK_VALID;
}

bool link_signatures_in_date(const struct proof_link *link, timestamp date)
{
    for (size_t i = 0; link->denial != NULL && i < link->denial->support_count; i++) {
        if (!link_signatures_in_date(link->denial->supports[i], date))
            return false;
    }
    struct rrsig sig;
    return link->check.signature == NULL ||
           (rrsig_read(link->check.signature, &sig) && signature_dates(&sig, date) == CHECK_VALID);
}

const char *key_unusable_reason(const struct key *key)
{
    const struct dnskey *fields = &key->fields;
    if (fields->protocol != KEY_PROTOCOL_DNSSEC)
        return "has a protocol other than 3";
    if (fields->key_size == 0)
        return "is empty";
    if ((fields->flags & KEY_FLAG_ZONE) == 0)
        return "is not a zone key";
    if (key->record->type == TYPE_DNSKEY && (fields->flags & KEY_FLAG_REVOKE) != 0)
        return "is revoked";
    return fields->algorithm == ALGORITHM_INDIRECT ? "is an indirect key" : NULL;
}

enum verify_result signature_verify(struct judge *judge, const struct key *key,
                                    struct hash_input data, const struct rrsig *sig)
{
    if (key->cost == 0 || judge->verification_cost + key->cost > LIMIT_VERIFICATION_COST ||
        judge->failed_verifications >= LIMIT_FAILED_VERIFICATIONS)
        return 0;
    judge->verification_cost += key->cost;
    const enum verify_result result =
        verifier_check(judge->validator->verifier, key, data,
                       (struct hash_input){sig->signature, sig->signature_size});
    judge->failed_verifications += result != VERIFY_VALID;
    return result;
}

static enum check_outcome try_key(struct trial *trial, const struct record *signature,
                                  const struct rrsig *sig, const struct key *key)
{
    static const enum check_outcome outcomes[] = {[0] = CHECK_SKIPPED,
                                                  [VERIFY_VALID] = CHECK_VALID,
                                                  [VERIFY_INVALID] = CHECK_INVALID,
                                                  [VERIFY_BAD_KEY] = CHECK_KEY_UNUSABLE,
                                                  [VERIFY_REFUSED] = CHECK_UNSUPPORTED};
    struct judge *judge = trial->judge;
    if (trial->trusted && key_unusable_reason(key) != NULL)
        return CHECK_KEY_UNUSABLE;
    if (trial->trusted && !judge_trusts_algorithm(judge, sig->algorithm))
        return CHECK_NO_KEY;
    if (!trial->trusted && !verifier_supports(judge->validator->verifier, sig->algorithm))
        return CHECK_UNSUPPORTED;
    if (trial->attempts++ >= LIMIT_RRSET_ATTEMPTS)
        return CHECK_SKIPPED;
    struct text *data = &judge->validator->scratch;
    text_clear(data);
    rrset_signed_data(data, trial->rrset, signature);
    const enum check_outcome outcome =
        outcomes[signature_verify(judge, key, (struct hash_input){data->data, data->size}, sig)];
    return outcome == CHECK_VALID ? signature_dates(sig, judge->date) : outcome;
}

/* RFC 4035 §5.3.1: tags collide, so every key that has this one is tried. */
static struct signature_check try_signature(struct trial *trial, const struct record *signature,
                                            const struct rrsig *sig, const struct key_ring *ring)
{
    struct signature_check best = {signature, NULL, CHECK_NO_KEY};
    /* A wildcard above the signer's apex would be another zone's. */
    if (sig->labels > name_labels(trial->rrset->owner) ||
        (trial->trusted && sig->labels < name_labels(sig->signer) - name_is_wildcard(sig->signer)))
        return (struct signature_check){signature, NULL, CHECK_BAD_LABELS};
    for (size_t i = 0; i < ring->count && best.outcome <= CHECK_INVALID && !trial->skipped; i++) {
        const struct key *key = &ring->keys[i];
        if (key->fields.tag != sig->tag || key->fields.algorithm != sig->algorithm)
            continue;
        const enum check_outcome outcome = try_key(trial, signature, sig, key);
        /* One key that is too large does not stop the others from being tried. */
        trial->skipped = outcome == CHECK_SKIPPED && key->cost != 0;
        if (best.key == NULL || outcome > best.outcome || trial->skipped)
            best = (struct signature_check){signature, key->record, outcome};
    }
    return best;
}

/* What could not be tried might have been valid, so it outranks every failure. */
static int telling(struct signature_check check)
{
    if (check.signature == NULL)
        return -1;
    const bool open = check.outcome == CHECK_SKIPPED || check.outcome == CHECK_UNSUPPORTED;
    return open ? 2 * CHECK_VALID - 1 : 2 * (int)check.outcome;
}

struct signature_check signatures_check(struct judge *judge, const struct rrset *rrset,
                                        struct signer signer, const struct key_ring *ring)
{
    struct trial trial = {.judge = judge, .rrset = rrset, .trusted = true};
    struct signature_check best = {.outcome = CHECK_NO_KEY};
    for (size_t i = 0; i < rrset->signature_count && best.outcome != CHECK_VALID && !trial.skipped;
         i++) {
        struct rrsig sig;
        if (!rrsig_read(rrset->signatures[i], &sig) ||
            !is_signer(signer, rrset->signatures[i], &sig))
            continue;
        const struct signature_check check =
            try_signature(&trial, rrset->signatures[i], &sig, ring);
        if (telling(check) > telling(best))
            best = check;
    }
    return best;
}

static bool ring_has(const struct key_ring *ring, const struct key *key)
{
    for (size_t i = 0; i < ring->count; i++) {
        if (memcmp(ring->keys[i].fingerprint, key->fingerprint, FINGERPRINT_SIZE) == 0)
            return true;
    }
    return false;
}

static const struct key_ring *list_seen_keys(const struct judge *judge,
                                             const struct sighting_log *log)
{
    struct arena *arena = &judge->validator->workspace->arena;
    struct key_ring seen = {0};
    struct key *keys = NULL;
    for (const struct version *version = log->versions;
         version != NULL && seen.count < LIMIT_DISTINCT_KEYS; version = version->next) {
        const struct version *older = version->next;
        if (version->kind != EVIDENCE_KEYS || (older != NULL && older->content == version->content))
            continue;
        const struct key_ring *ring = unpacked_keys(judge_unpack(judge, version, 0));
        for (size_t i = 0; i < ring->count && seen.count < LIMIT_DISTINCT_KEYS; i++) {
            if (ring_has(&seen, &ring->keys[i]))
                continue;
            seen.keys = keys = arena_extend(arena, keys, seen.count, sizeof *keys);
            keys[seen.count++] = ring->keys[i];
        }
    }
    return arena_copy(arena, &seen, sizeof seen);
}

struct key_ring keys_seen(const struct judge *judge, struct signer owner)
{
    const struct sighting_log *log = store_log(judge->evidence, owner.name, owner.role);
    const struct key_ring *seen = log != NULL ? memo_read(&log->seen_keys) : NULL;
    if (log != NULL && seen == NULL)
        seen = workspace_publish(judge->validator->workspace, &log->seen_keys,
                                 list_seen_keys(judge, log));
    if (seen != NULL && seen->count > 0)
        return *seen;
    const struct proof_link *anchor =
        anchors_closest(&judge->evidence->anchors, owner.name, judge->date);
    const bool has_keys = anchor != NULL && anchor->keys != NULL;
    return has_keys && name_equal(anchor->name, owner.name) ? *anchor->keys : (struct key_ring){0};
}

struct signature_check signatures_check_untrusted(struct judge *judge, const struct rrset *rrset,
                                                  enum signatures *status)
{
    struct trial trial = {.judge = judge, .rrset = rrset};
    struct signature_check best = {.outcome = CHECK_NO_KEY};
    struct signature_check open = {0};
    for (size_t i = 0; i < rrset->signature_count && best.outcome != CHECK_VALID && !trial.skipped;
         i++) {
        const struct record *signature = rrset->signatures[i];
        struct rrsig sig;
        if (!rrsig_read(signature, &sig))
            continue;
        const struct key_ring ring =
            keys_seen(judge, (struct signer){sig.signer, role_of(signature)});
        struct signature_check check = try_signature(&trial, signature, &sig, &ring);
        const enum check_outcome dates = signature_dates(&sig, judge->date);
        if (check.outcome < CHECK_BAD_LABELS && dates != CHECK_VALID && !trial.skipped)
            check = (struct signature_check){signature, NULL, dates};
        if (check.outcome < CHECK_BAD_LABELS)
            open = check;
        else if (telling(check) > telling(best))
            best = check;
    }
    /* One signature that might hold keeps the RRset from being invalid. */
    if (best.outcome != CHECK_VALID && open.signature != NULL)
        best = open;
    if (status != NULL)
        *status = best.signature == NULL        ? SIGNATURES_ABSENT
                  : best.outcome == CHECK_VALID ? SIGNATURES_VALID
                  : check_failed(best.outcome)  ? SIGNATURES_INVALID
                                                : SIGNATURES_UNVERIFIED;
    return best;
}
