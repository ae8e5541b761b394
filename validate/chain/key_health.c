#include "validate/chain/key_health.h"

#include "base/reader.h"
#include "decode/name.h"
#include "validate/phrase.h"

enum {
    /* Moduli below the first have been factored; those below the second are out of favour. */
    BREAKABLE_BITS = 1024,
    ADVISED_BITS = 2048,
    DNSKEY_KNOWN_FLAGS = KEY_FLAG_ZONE | KEY_FLAG_REVOKE | KEY_FLAG_SEP,
    COLLISIONS_SEARCHED = 256,
    /* RFC 2537 §3, RFC 3110 §3, RFC 5702 §2. */
    RSA_BITS_MIN = 512,
    RSA_BITS_MAX = 4096,
};

struct inspection {
    struct judge *judge;
    frame_id frame;
    enum severity least;
    struct finding_list *findings;
};

static void remark_as(const struct inspection *inspection, enum severity severity,
                      enum finding_code code, const struct record *record, const struct dnskey *key,
                      const char *fault)
{
    struct judge *judge = inspection->judge;
    if (severity < inspection->least)
        return;
    const struct finding_site site = {.arena = judge->arena,
                                      .list = inspection->findings,
                                      .zone = record->owner,
                                      .frame = inspection->frame,
                                      .owner = record->owner,
                                      .type = record->type};
    struct finding *finding = finding_raise(
        site, code, "%s %u %s", phrase_rrset(judge, record->owner, record->type), key->tag, fault);
    finding->severity = severity;
    finding->key_tag = key->tag;
}

static void remark(const struct inspection *inspection, enum finding_code code,
                   const struct record *record, const struct dnskey *key, const char *fault)
{
    remark_as(inspection, finding_kind(code)->severity, code, record, key, fault);
}

/* An indirect or private key begins with fields of its own. */
static bool has_sound_prefix(const struct dnskey *key, enum key_family family)
{
    struct reader reader = reader_over(key->key, key->key_size);
    uint8_t size = 0;
    if (family == FAMILY_INDIRECT) {
        reader_skip(&reader, 3);
        const uint8_t hash_type = reader_u8(&reader);
        size = reader_u8(&reader);
        return reader_skip(&reader, size) && (hash_type != 0 || size == 0);
    }
    if (family == FAMILY_PRIVATE_OID)
        return (size = reader_u8(&reader)) > 0 && reader_skip(&reader, size);
    while (family == FAMILY_PRIVATE_NAME && (size = reader_u8(&reader)) > 0 &&
           size <= LABEL_SIZE_MAX)
        reader_skip(&reader, size);
    return size == 0 && !reader.failed;
}

static void check_material(const struct inspection *inspection, const struct record *record,
                           const struct dnskey *key)
{
    struct arena *arena = inspection->judge->arena;
    const enum key_family family = algorithm_find(key->algorithm)->family;
    if (!dnskey_is_well_formed(key) || !has_sound_prefix(key, family)) {
        remark(inspection, FINDING_KEY_MALFORMED, record, key,
               arena_printf(arena, "has %zu octets of key, which do not make a key of %s",
                            key->key_size, phrase_algorithm(inspection->judge, key->algorithm)));
        return;
    }
    struct rsa_key rsa;
    if (family == FAMILY_RSA && dnskey_read_rsa(key, &rsa) &&
        (rsa.exponent[0] == 0 || rsa.modulus[0] == 0))
        remark(inspection, FINDING_KEY_LEADING_ZEROS, record, key,
               rsa.modulus[0] == 0 ? "has a leading zero octet in its modulus"
                                   : "has a leading zero octet in its exponent");
    const uint32_t bits = dnskey_bits(key);
    if (family == FAMILY_RSA && (bits < RSA_BITS_MIN || bits > RSA_BITS_MAX))
        remark(inspection, FINDING_KEY_MALFORMED, record, key,
               arena_printf(arena, "has a modulus of %u bits, outside 512 to 4096", bits));
    /* A modulus may come out a few bits short of its nominal size. */
    if ((family == FAMILY_RSA || family == FAMILY_DSA) && bits + 7 < ADVISED_BITS)
        remark_as(inspection, bits + 7 < BREAKABLE_BITS ? SEVERITY_WARNING : SEVERITY_INFO,
                  FINDING_KEY_WEAK, record, key, arena_printf(arena, "has only %u bits", bits));
}

static void check_key(const struct inspection *inspection, const struct record *record,
                      const struct dnskey *key)
{
    struct arena *arena = inspection->judge->arena;
    if (key->protocol != KEY_PROTOCOL_DNSSEC)
        remark(inspection, FINDING_KEY_PROTOCOL_RESERVED, record, key,
               arena_printf(arena, "has protocol %u, and authenticates nothing", key->protocol));
    const uint32_t known = record->type == TYPE_KEY ? KEY_FLAG_ZONE : DNSKEY_KNOWN_FLAGS;
    if ((key->flags & ~known) != 0)
        remark(inspection, FINDING_KEY_FLAGS_RESERVED, record, key,
               arena_printf(arena, "has the reserved flag bits 0x%04x, which are ignored",
                            key->flags & ~known));
    if (key->algorithm == ALGORITHM_INDIRECT)
        remark(inspection, FINDING_KEY_INDIRECT, record, key,
               key->flags & KEY_FLAG_ZONE ? "is an indirect key, which a zone key must not be"
                                          : "is an indirect key, and authenticates nothing");
    if (key->key_size == 0)
        remark(inspection, FINDING_KEY_EMPTY, record, key, "holds no key");
    else
        check_material(inspection, record, key);
}

void key_health_check(struct judge *judge, const struct rrset *rrset, frame_id frame,
                      enum severity least, struct finding_list *findings)
{
    const struct inspection *inspection = &(struct inspection){judge, frame, least, findings};
    uint32_t identities[COLLISIONS_SEARCHED];
    size_t count = 0;
    bool collided = false;
    /* RFC 2535 had a parent sign its child's KEY, so only a DNSKEY tells. */
    const bool inside_zone = rrset->type == TYPE_DNSKEY && rrset->signature_count > 0 &&
                             !rrset_is_signed_by(rrset, rrset->owner);
    for (size_t i = 0; i < rrset->record_count && findings->count < LIMIT_FINDINGS; i++) {
        struct dnskey key;
        if (!dnskey_read(rrset->records[i], &key))
            continue;
        check_key(inspection, rrset->records[i], &key);
        if (inside_zone && (key.flags & KEY_FLAG_ZONE) != 0)
            remark(inspection, FINDING_KEY_NOT_AT_APEX, rrset->records[i], &key,
                   "is a zone key, but is signed as data of another zone");
        const uint32_t identity = (uint32_t)key.tag << 8 | key.algorithm;
        for (size_t j = 0; j < count && !collided && key.key_size > 0; j++) {
            collided = identities[j] == identity;
            if (collided)
                remark(inspection, FINDING_KEY_TAG_COLLISION, rrset->records[i], &key,
                       "shares its tag and algorithm with another key of the set");
        }
        if (count < COLLISIONS_SEARCHED)
            identities[count++] = identity;
    }
}
