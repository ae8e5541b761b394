#include "validate/chain/keyset.h"

#include <stdlib.h>

#include "base/memory.h"
#include "decode/name.h"
#include "validate/chain/chain.h"
#include "validate/chain/hazard.h"
#include "validate/chain/key_health.h"
#include "validate/chain/signature_findings.h"
#include "validate/phrase.h"

/* The keys that a DS set or an anchor names. Not in the judge's arena, which for a sighting lasts
 * as long as the evidence. */
struct named_keys {
    struct key *keys;
    const struct record **namers;
    size_t count;
    size_t key_capacity;
    size_t namer_capacity;
    const struct record *mismatch; /* a DS with a key's tag and algorithm, but not its digest */
    const struct key *mismatched_key;
    const struct record *fits_none;     /* likewise, and no other key has its digest either */
    const struct record *ignored_match; /* a SHA-1 DS that would have served */
    bool too_many;
};

static void named_keys_free(const struct named_keys *named)
{
    free(named->keys);
    free(named->namers);
}

static bool is_usable(const struct judge *judge, const struct record *record, struct ds *ds)
{
    return record->type == TYPE_DS && ds_read(record, ds) &&
           judge_trusts_algorithm(judge, ds->algorithm) &&
           judge_trusts_digest(judge, ds->digest_type);
}

static bool has_strong_digest(const struct judge *judge, const struct rrset *entry)
{
    struct ds ds;
    for (size_t i = 0; i < entry->record_count; i++) {
        if (is_usable(judge, entry->records[i], &ds) && ds.digest_type != DIGEST_SHA1)
            return true;
    }
    return false;
}

static void add_named_key(struct named_keys *named, const struct key *key,
                          const struct record *namer)
{
    for (size_t i = 0; i < named->count; i++) {
        if (named->keys[i].record == key->record)
            return;
    }
    named->keys = memory_grow(named->keys, &named->key_capacity, named->count + 1, sizeof *key);
    named->namers =
        memory_grow(named->namers, &named->namer_capacity, named->count + 1, sizeof(void *));
    named->keys[named->count] = *key;
    named->namers[named->count++] = namer;
}

/* RFC 4035 §5.2: a DS names a key by tag, algorithm and digest. Tags collide, so every key with the
 * tag is hashed. */
static void match_ds(struct judge *judge, const struct record *record, const struct ds *ds,
                     bool ignored, const struct key_ring *ring, struct named_keys *named)
{
    bool has_tag = false;
    bool fits = false;
    for (size_t i = 0; i < ring->count; i++) {
        const struct key *key = &ring->keys[i];
        if (key->fields.tag != ds->tag || key->fields.algorithm != ds->algorithm)
            continue;
        named->too_many = judge->ds_digests++ >= LIMIT_DS_DIGESTS;
        if (named->too_many)
            return;
        uint8_t digest[DIGEST_SIZE_MAX];
        const size_t size = hasher_ds(verifier_hasher(judge->validator->verifier), key->record,
                                      ds->digest_type, digest);
        const bool match =
            size > 0 && size == ds->digest_size && memcmp(digest, ds->digest, size) == 0;
        has_tag = true;
        fits |= match;
        if (match && ignored) {
            named->ignored_match = record;
        } else if (match) {
            add_named_key(named, key, record);
        } else if (!ignored) {
            named->mismatch = record;
            named->mismatched_key = key;
        }
    }
    if (has_tag && !fits)
        named->fits_none = record;
}

static struct named_keys keys_named_by(struct judge *judge, const struct proof_link *entry,
                                       const struct key_ring *ring)
{
    struct named_keys named = {0};
    /* An anchor may hold keys as well as DS records. A captured one names whatever keys the set
     * has, so that it follows a rollover (docs/verdicts.md, rule 6c). */
    const bool captured = entry->kind == LINK_ANCHOR && entry->anchor == ANCHOR_CAPTURED;
    const struct key_ring *direct = captured ? ring : entry->keys;
    for (size_t i = 0; direct != NULL && i < MIN_OF(direct->count, LIMIT_DISTINCT_KEYS); i++)
        add_named_key(&named, &direct->keys[i], direct->keys[i].record);

    /* RFC 4509 §3: beside a stronger digest, SHA-1 could only serve a downgrade. */
    const bool ignore_sha1 = has_strong_digest(judge, entry->rrset);
    for (size_t i = 0; i < entry->rrset->record_count && !named.too_many; i++) {
        struct ds ds;
        if (is_usable(judge, entry->rrset->records[i], &ds))
            match_ds(judge, entry->rrset->records[i], &ds,
                     ignore_sha1 && ds.digest_type == DIGEST_SHA1, ring, &named);
    }
    return named;
}

static struct signature_check check_named(struct judge *judge, const struct rrset *rrset,
                                          const struct named_keys *named)
{
    const struct key_ring ring = {named->keys, named->count};
    return signatures_check(judge, rrset, keyset_signer(rrset), &ring);
}

bool keyset_matches(struct judge *judge, const struct rrset *rrset, const struct key_ring *ring,
                    const struct proof_link *entry)
{
    const struct named_keys named = keys_named_by(judge, entry, ring);
    const bool matches = check_named(judge, rrset, &named).outcome > CHECK_INVALID;
    named_keys_free(&named);
    return matches;
}

static bool has_named_key(struct judge *judge, const struct proof_link *link)
{
    const struct named_keys named = keys_named_by(judge, link->above, link->keys);
    named_keys_free(&named);
    return named.count > 0;
}

bool keyset_is_in_use(struct judge *judge, const struct proof_link *link)
{
    if (link->rrset == NULL || link->kind != LINK_KEYS)
        return false;
    return keyset_is_self_signed(link->rrset) ||
           (link->rrset->signature_count == 0 && link->above->verdict == VERDICT_SECURE &&
            has_named_key(judge, link));
}

bool keyset_is_self_signed(const struct rrset *rrset)
{
    const uint16_t type = rrset->type == TYPE_KEY ? TYPE_SIG : TYPE_RRSIG;
    for (size_t i = 0; i < rrset->signature_count; i++) {
        struct rrsig sig;
        if (rrset->signatures[i]->type == type && rrsig_read(rrset->signatures[i], &sig) &&
            name_equal(sig.signer, rrset->owner))
            return true;
    }
    return false;
}

static const char *entry_noun(const struct proof_link *link)
{
    return link->above->kind == LINK_ANCHOR ? "anchor" : "DS";
}

static void cite_entry(struct finding *finding, const struct proof_link *link, int32_t tag)
{
    finding_add_frame(finding, link->above->frame);
    finding->key_tag = tag;
    if (link->above->anchor == ANCHOR_BUILT_IN && link->above->kind == LINK_ANCHOR)
        finding->hint = "If this is a private root, give its anchor with --anchor, or use "
                        "--trust-captured. If not, the key set is forged or the capture's clock is "
                        "years off.";
    else if (link->above->kind == LINK_ANCHOR)
        finding->hint =
            "The anchor is most likely out of date: give the zone's current key or DS "
            "with --anchor. Only if it is current must the zone's operator sign the key "
            "set with that key.";
}

static void note_digest_mismatch(struct judge *judge, struct proof_link *link,
                                 const struct named_keys *named)
{
    struct ds ds;
    uint8_t digest[DIGEST_SIZE_MAX];
    if (!ds_read(named->mismatch, &ds))
        return;
    const size_t size = hasher_ds(verifier_hasher(judge->validator->verifier),
                                  named->mismatched_key->record, ds.digest_type, digest);
    link->ds = named->mismatch;
    link->check.key = named->mismatched_key->record;
    cite_entry(finding_raise(on_link(judge, link), FINDING_DS_DIGEST_MISMATCH,
                             "%s %u of %s has the %s digest %s, but key %u hashes to %s",
                             entry_noun(link), ds.tag, phrase_name(judge, link->name),
                             digest_find(ds.digest_type)->name,
                             phrase_hex(judge, ds.digest, ds.digest_size), ds.tag,
                             phrase_hex(judge, digest, size)),
               link, ds.tag);
}

/* The DS records that were held against the keys, or else all the others. */
static struct rrset select_entry(struct judge *judge, const struct rrset *entry, bool counted)
{
    const bool ignore_sha1 = has_strong_digest(judge, entry);
    const struct record **records = arena_alloc(judge->arena, entry->record_count * sizeof(void *));
    struct rrset selection = {.records = records};
    for (size_t i = 0; i < entry->record_count; i++) {
        struct ds ds;
        const bool counts =
            entry->records[i]->type != TYPE_DS || (is_usable(judge, entry->records[i], &ds) &&
                                                   !(ignore_sha1 && ds.digest_type == DIGEST_SHA1));
        if (counts == counted)
            records[selection.record_count++] = entry->records[i];
    }
    return selection;
}

/* Why none of these DS records names a key, though a tag may seem to. */
static const char *why_no_key(struct judge *judge, const struct proof_link *link,
                              const struct rrset *counted)
{
    for (size_t i = 0; i < counted->record_count; i++) {
        struct ds ds;
        for (size_t each = 0; ds_read(counted->records[i], &ds) && each < link->keys->count;
             each++) {
            const struct dnskey *key = &link->keys->keys[each].fields;
            if (key->tag == ds.tag)
                return arena_printf(judge->arena, "key %u has %s, where the %s has %s", key->tag,
                                    phrase_algorithm(judge, key->algorithm), entry_noun(link),
                                    phrase_algorithm(judge, ds.algorithm));
        }
    }
    return arena_printf(judge->arena, "no key in its key set (%s) has that tag and algorithm",
                        phrase_tags(judge, link->rrset));
}

static void raise_no_key(struct judge *judge, struct proof_link *link,
                         const struct named_keys *named)
{
    const struct rrset counted = select_entry(judge, link->above->rrset, true);
    const struct rrset ignored = select_entry(judge, link->above->rrset, false);
    const char *aside =
        ignored.record_count == 0
            ? ""
            : arena_printf(judge->arena, "; DS %s is ignored, for its algorithm or its digest",
                           phrase_tags(judge, &ignored));
    cite_entry(finding_raise(on_link(judge, link), FINDING_DS_NO_KEY,
                             "the %s of %s names key %s, but %s%s", entry_noun(link),
                             phrase_name(judge, link->name), phrase_tags(judge, &counted),
                             named->count > 0 ? "no such key signs the key set"
                                              : why_no_key(judge, link, &counted),
                             aside),
               link, named->count > 0 ? named->keys[0].fields.tag : KEY_TAG_NONE);
}

/* No key that the DS names signs the set. Says why, as exactly as it can. The fault is the child's,
 * whose operator gives the parent its DS. */
static void note_no_named_signer(struct judge *judge, struct proof_link *link,
                                 const struct named_keys *named)
{
    const char *zone = phrase_name(judge, link->name);
    const char *entry_tags = phrase_tags(judge, link->above->rrset);
    if (named->count > 0 && link->rrset->signature_count == 0)
        finding_raise(on_link(judge, link), FINDING_RRSIG_MISSING,
                      "%s has no RRSIG, though the zone has %s %s",
                      phrase_rrset(judge, link->name, link->type), entry_noun(link), entry_tags);
    else if (named->mismatch != NULL)
        note_digest_mismatch(judge, link, named);
    else
        raise_no_key(judge, link, named);
    if (named->ignored_match != NULL)
        finding_raise(
            on_link(judge, link), FINDING_RESOLVERS_DIFFER,
            "the SHA-1 DS of %s is right and the stronger one is wrong: resolvers that follow "
            "RFC 4509 fail, and the rest validate",
            zone);
}

/* Warnings for a secure key set: a weak digest (RFC 8624 §3.3), and a DS whose algorithm signs
 * nothing (RFC 6840 §5.11). */
static void note_ds_health(struct judge *judge, struct proof_link *link)
{
    const struct rrset *entry = link->above->rrset;
    struct ds ds;
    if (link->above->kind != LINK_DS)
        return;
    if (ds_read(link->ds, &ds) && digest_find(ds.digest_type)->standing != STANDING_CURRENT)
        cite_entry(finding_raise(on_link(judge, link), FINDING_DIGEST_DEPRECATED,
                                 "the chain to %s rests on DS %u, whose digest is %s",
                                 phrase_name(judge, link->name), ds.tag,
                                 digest_find(ds.digest_type)->name),
                   link, ds.tag);
    for (size_t i = 0; i < entry->record_count; i++) {
        if (is_usable(judge, entry->records[i], &ds) &&
            !rrset_has_signature_of(link->rrset, ds.algorithm, KEY_TAG_NONE)) {
            cite_entry(finding_raise(on_link(judge, link), FINDING_DS_ALGORITHM_UNUSED,
                                     "DS %u of %s is for %s, which does not sign the key set",
                                     ds.tag, phrase_name(judge, link->name),
                                     phrase_algorithm(judge, ds.algorithm)),
                       link, ds.tag);
            return;
        }
    }
}

static void note_algorithm_health(struct judge *judge, struct proof_link *link)
{
    struct dnskey key;
    if (!dnskey_read(link->check.key, &key) ||
        algorithm_find(key.algorithm)->standing == STANDING_CURRENT)
        return;
    const char *zone = phrase_name(judge, link->name);
    const char *algorithm = phrase_algorithm(judge, key.algorithm);
    finding_raise(on_link(judge, link), FINDING_ALGORITHM_DEPRECATED,
                  "%s is signed with %s, which is deprecated", zone, algorithm)
        ->key_tag = key.tag;
    if (algorithm_find(key.algorithm)->standing == STANDING_DEPRECATED)
        finding_raise(on_link(judge, link), FINDING_RESOLVERS_DIFFER,
                      "%s is signed with %s: resolvers that refuse SHA-1 take it as unsigned", zone,
                      algorithm);
}

static void note_non_zone_keys(struct judge *judge, struct proof_link *link,
                               const struct named_keys *named)
{
    for (size_t i = 0; i < named->count; i++) {
        const struct dnskey *key = &named->keys[i].fields;
        if (named->namers[i]->type == TYPE_DS && (key->flags & KEY_FLAG_ZONE) == 0)
            cite_entry(finding_raise(
                           on_link(judge, link), FINDING_DS_NOT_ZONE_KEY,
                           "%s %u of %s names a key with flags %u, which lack the Zone Key bit",
                           entry_noun(link), key->tag, phrase_name(judge, link->name), key->flags),
                       link, key->tag);
    }
}

/* A DS whose tag no key has is lawful: it may be for a key that is yet to be published. */
static void note_spare_ds(struct judge *judge, struct proof_link *link, const struct record *spare)
{
    struct ds ds;
    if (link->above->kind == LINK_DS && ds_read(spare, &ds))
        cite_entry(
            finding_raise(
                on_link(judge, link), FINDING_DS_SPARE_FAILS,
                "the %s digest of DS %u of %s is not that of key %u, though another DS holds",
                digest_find(ds.digest_type)->name, ds.tag, phrase_name(judge, link->name), ds.tag),
            link, ds.tag);
}

/* RFC 4035 §5.2: one key that the DS or anchor names must sign the whole set. */
static void match_entry(struct judge *judge, struct proof_link *link)
{
    const struct named_keys named = keys_named_by(judge, link->above, link->keys);
    link->check = check_named(judge, link->rrset, &named);
    for (size_t i = 0; i < named.count; i++) {
        if (named.keys[i].record == link->check.key)
            link->ds = named.namers[i];
    }
    if (link->check.outcome != CHECK_VALID && named.too_many) {
        link_hit_limit(judge, link, LIMIT_DS_DIGESTS, "DS digests");
    } else if (link->check.outcome != CHECK_NO_KEY) {
        link_settle_check(judge, link);
    } else if (link->above->out_of_force && named.mismatch == NULL &&
               link->rrset->signature_count > 0) {
        /* Rule 9: the parent may have published another DS since. */
        link_leave_open(link);
        link_check_untrusted(judge, link);
    } else {
        link_break(link);
        link->check = signatures_check_untrusted(judge, link->rrset, NULL);
        note_no_named_signer(judge, link, &named);
        if (check_failed(link->check.outcome))
            link_explain_untrusted(judge, link);
    }
    if (link->status != LINK_BROKEN && link->check.outcome == CHECK_VALID &&
        named.fits_none != NULL)
        note_spare_ds(judge, link, named.fits_none);
    note_non_zone_keys(judge, link, &named);
    named_keys_free(&named);
}

static struct proof_link *judge_under(struct judge *judge, const struct rrset *rrset,
                                      const struct key_ring *ring, const struct proof_link *entry,
                                      struct origin origin)
{
    struct proof_link *link =
        link_create(judge, LINK_KEYS, rrset->owner, rrset->type, entry, origin);
    link->rrset = rrset;
    link->zone = rrset->owner;
    link->keys = ring;
    key_health_check(judge, rrset, origin.frame, SEVERITY_WARNING, &link->findings);
    /* With no DS to hold it against, only its own signatures can be checked (rule 6a). */
    if (!chain_expects_keys(judge, entry)) {
        link_check_untrusted(judge, link);
        return link;
    }
    match_entry(judge, link);
    if (link->verdict == VERDICT_SECURE) {
        note_ds_health(judge, link);
        note_algorithm_health(judge, link);
        hazard_check_keyset(judge, link);
    }
    return link;
}

struct proof_link *keyset_judge(struct judge *judge, const struct rrset *rrset,
                                const struct key_ring *ring, struct origin origin)
{
    struct proof_link *link =
        judge_under(judge, rrset, ring, chain_entry(judge, rrset->owner), origin);
    /* Rule 3e: a DS set that is out of force may be from the other side of a rollover. */
    const struct proof_link *other = chain_fit(judge, link);
    return other != NULL ? judge_under(judge, rrset, ring, other, origin) : link;
}
