#include "ui/explain/key_tag.h"

#include "decode/algorithm.h"
#include "decode/dnssec.h"
#include "decode/name.h"
#include "validate/digests.h"

enum {
    RSAMD5_TAIL_SIZE = 3,
};

static void explain_rsamd5_tag(struct lesson *lesson, const struct dnskey *key)
{
    lesson_space(lesson);
    lesson_say(lesson, "Tag: for algorithm 1 it is the third- and second-to-last octets of the "
                       "modulus (RFC 4034 appendix B.1, as mended by RFC 6840 §5.5).");
    if (key->key_size < RSAMD5_TAIL_SIZE)
        return;
    const uint8_t *tail = key->key + key->key_size - RSAMD5_TAIL_SIZE;
    lesson_show(lesson, "modulus", "... %02X %02X %02X", tail[0], tail[1], tail[2]);
    lesson_show(lesson, "tag", "0x%02X%02X = %u", tail[0], tail[1], key->tag);
}

void explain_key_tag(struct lesson *lesson, const struct record *key)
{
    struct dnskey fields;
    if (!dnskey_read(key, &fields))
        return;
    if (fields.algorithm == ALGORITHM_RSAMD5) {
        explain_rsamd5_tag(lesson, &fields);
        return;
    }
    uint32_t sum = 0;
    for (size_t i = 0; i < key->rdata_size; i++)
        sum += i % 2 == 0 ? (uint32_t)key->rdata[i] << 8 : key->rdata[i];
    lesson_space(lesson);
    lesson_say(
        lesson,
        "Tag: add up the %u octets of the key's RDATA as 16-bit words, add the carry back once, "
        "and keep 16 bits (RFC 4034 appendix B).%s",
        key->rdata_size,
        lesson_once(lesson, TOPIC_TAG, " A tag only helps to find a key: two keys may share one."));
    if (lesson->options.verbose)
        lesson_show_bytes(lesson, "words", key->rdata, key->rdata_size);
    lesson_show(lesson, "sum", "0x%X", sum);
    lesson_show(lesson, "tag", "0x%04X + 0x%X -> 0x%04X = %u", sum & 0xffff, sum >> 16, fields.tag,
                fields.tag);
}

static void explain_digest(struct lesson *lesson, const struct record *key, const struct ds *ds)
{
    uint8_t computed[DIGEST_SIZE_MAX];
    const size_t size = ds_digest(key, ds->digest_type, computed);
    if (size == 0) {
        lesson_say(lesson,
                   "Digest: the DS for key %u has digest type %u, which is not implemented.",
                   ds->tag, ds->digest_type);
        return;
    }
    const bool same = size == ds->digest_size && memcmp(computed, ds->digest, size) == 0;
    lesson_space(lesson);
    lesson_say(
        lesson, "Digest: the %s of key %u %s the one in the DS%s (RFC 4034 §5.1.4).",
        digest_find(ds->digest_type)->name, ds->tag, same ? "equals" : "DIFFERS from",
        lesson_once(lesson, TOPIC_DIGEST,
                    ". It is taken over the owner's name in lower case, then the key's RDATA"));
    if (lesson->options.verbose) {
        uint8_t owner[NAME_SIZE_MAX];
        lesson_show_bytes(lesson, "owner", owner, name_lower(owner, key->owner));
        lesson_show_bytes(lesson, "RDATA", key->rdata, key->rdata_size);
    }
    lesson_show(lesson, "computed", "%s", lesson_hex(lesson, computed, size));
    lesson_show(lesson, "published", "%s", lesson_hex(lesson, ds->digest, ds->digest_size));
}

/* The key that a DS or a signature names, or that a key record is, as "12345 (algorithm 8)". */
static const char *identity_of(struct lesson *lesson, const struct record *record)
{
    struct ds ds;
    struct rrsig sig;
    struct dnskey key = {0};
    if (record->type == TYPE_DS && ds_read(record, &ds))
        key = (struct dnskey){.tag = ds.tag, .algorithm = ds.algorithm};
    else if ((record->type == TYPE_RRSIG || record->type == TYPE_SIG) && rrsig_read(record, &sig))
        key = (struct dnskey){.tag = sig.tag, .algorithm = sig.algorithm};
    else if ((record->type != TYPE_DNSKEY && record->type != TYPE_KEY) ||
             !dnskey_read(record, &key))
        return "(malformed)";
    return arena_printf(&lesson->arena, "%u (algorithm %u)", key.tag, key.algorithm);
}

static void show_identities(struct lesson *lesson, const char *label,
                            const struct record *const *records, size_t count)
{
    const size_t shown = lesson_share_of(lesson, count);
    const char *previous = "";
    for (size_t i = 0; i < shown; i++) {
        const char *identity = identity_of(lesson, records[i]);
        /* One key often has a DS of each digest type. */
        if (records[i]->type != TYPE_DS || strcmp(identity, previous) != 0)
            text_printf(&lesson->scratch, "%s%s", i > 0 ? ", " : "key ", identity);
        previous = identity;
    }
    if (shown < count)
        text_printf(&lesson->scratch, " and %zu more", count - shown);
    lesson_show(lesson, label, "%s", count > 0 ? lesson_take(lesson) : "none");
}

void explain_key_list(struct lesson *lesson, const struct rrset *rrset)
{
    show_identities(lesson, rrset->type == TYPE_DS ? "points to" : "holds", rrset->records,
                    rrset->record_count);
}

/* No DS matches a key that signs the set: lists the keys that the DS set names, beside those that
 * the zone has. */
static void explain_no_entry(struct lesson *lesson, const struct rrset *wanted,
                             const struct rrset *keys)
{
    lesson_say(lesson, "One key must be named by the step above, be in this set, and sign it (RFC "
                       "4035 §5.2). None does all three.");
    show_identities(lesson, "named", wanted->records, wanted->record_count);
    show_identities(lesson, "in the set", keys->records, keys->record_count);
    show_identities(lesson, "signing", keys->signatures, keys->signature_count);
}

bool explain_key_entry(struct lesson *lesson, const struct proof_link *keys)
{
    struct ds ds;
    if (keys->ds == NULL || keys->check.key == NULL) {
        const struct proof_link *above = keys->above;
        if (keys->status != LINK_BROKEN || above == NULL || above->verdict != VERDICT_SECURE ||
            above->rrset == NULL)
            return true;
        explain_no_entry(lesson, above->rrset, keys->rrset);
        return false;
    }
    if (keys->ds->type == TYPE_DS && ds_read(keys->ds, &ds))
        explain_digest(lesson, keys->check.key, &ds);
    else
        lesson_say(lesson, "The anchor is itself a key, so there is no digest to compare.");
    return finding_list_find(&keys->findings, FINDING_DS_DIGEST_MISMATCH) == NULL;
}
