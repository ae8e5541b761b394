#include "validate/link_keys.h"

#include "decode/dnssec.h"

static bool read_mention(const struct record *record, struct key_mention *mention)
{
    struct rrsig signature;
    struct ds ds;
    struct dnskey key;
    if (rrsig_read(record, &signature))
        *mention = (struct key_mention){.tag = signature.tag, .algorithm = signature.algorithm};
    else if (record->type == TYPE_DS && ds_read(record, &ds))
        *mention = (struct key_mention){ds.tag, 0, ds.algorithm, ds.digest_type};
    else if (record->type != TYPE_DS && dnskey_read(record, &key))
        *mention = (struct key_mention){key.tag, key.flags, key.algorithm, 0};
    else
        return false;
    return true;
}

/* `first`, if it is among them, goes to the front: so it is kept, and is found before any other
 * with its tag. */
static struct key_mentions mentions_of(const struct record *const *records, size_t count,
                                       const struct record *first, size_t most, struct arena *arena)
{
    struct key_mention *items = arena_zeroed(arena, MIN_OF(count, most) + 1, sizeof *items);
    size_t kept = 0;
    for (size_t i = 0; first != NULL && i < count && kept == 0; i++)
        kept += records[i] == first && read_mention(first, &items[0]);
    for (size_t i = 0; i < count && kept < most; i++)
        kept += records[i] != first && read_mention(records[i], &items[kept]);
    return (struct key_mentions){items, kept};
}

struct key_mentions key_mentions_of(const struct rrset *rrset, struct arena *arena)
{
    return mentions_of(rrset->records, rrset->record_count, NULL, LINK_MEMBERS_MAX, arena);
}

const struct finding *proof_link_fault(const struct proof_link *link)
{
    for (size_t i = 0; link->status == LINK_BROKEN && i < link->findings.count; i++) {
        if (link->findings.items[i]->severity == SEVERITY_ERROR)
            return link->findings.items[i];
    }
    return NULL;
}

static const struct record *entry_of(const struct proof_link *link, const struct finding *fault)
{
    const struct rrset *above = link->above != NULL ? link->above->rrset : NULL;
    if (link->ds != NULL || fault == NULL || above == NULL)
        return link->ds;
    for (size_t i = 0; i < above->record_count; i++) {
        if (record_key_tag(above->records[i]) == fault->key_tag)
            return above->records[i];
    }
    return above->records[0];
}

static void read_entry(struct link_keys *keys, const struct proof_link *link)
{
    const struct finding *fault = proof_link_fault(link);
    const struct record *entry = entry_of(link, fault);
    keys->has_entry = entry != NULL && read_mention(entry, &keys->entry);
    keys->entry_broken = fault != NULL && (fault->code == FINDING_DS_NO_KEY ||
                                           fault->code == FINDING_DS_DIGEST_MISMATCH ||
                                           fault->code == FINDING_DNSKEY_MISSING);
}

struct link_keys link_keys_of(const struct proof_link *link, struct arena *arena)
{
    const struct rrset *rrset = link->rrset;
    struct link_keys keys = {0};
    if (link->kind == LINK_KEYS)
        read_entry(&keys, link);
    if (rrset == NULL)
        return keys;
    if (link->kind == LINK_ANCHOR || link->kind == LINK_DS || link->kind == LINK_KEYS) {
        keys.members = mentions_of(rrset->records, rrset->record_count, link->check.key,
                                   LINK_MEMBERS_MAX, arena);
        keys.omitted = rrset->record_count - keys.members.count;
    }
    if (link->kind != LINK_ANCHOR)
        keys.signers = mentions_of(rrset->signatures, rrset->signature_count, link->check.signature,
                                   LINK_SIGNERS_MAX, arena);
    if (link->check.signature != NULL)
        keys.outcome = link->check.outcome;
    return keys;
}

struct key_mentions key_mentions_copy(struct key_mentions mentions, struct arena *arena)
{
    if (mentions.count > 0)
        mentions.items = arena_copy(arena, mentions.items, mentions.count * sizeof *mentions.items);
    return mentions;
}

struct link_keys link_keys_copy(const struct link_keys *keys, struct arena *arena)
{
    struct link_keys copy = *keys;
    copy.members = key_mentions_copy(keys->members, arena);
    copy.signers = key_mentions_copy(keys->signers, arena);
    return copy;
}
