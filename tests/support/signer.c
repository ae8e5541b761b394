#include "tests/support/signer.h"

#include "decode/name.h"
#include "tests/support/canonical.h"
#include "tests/support/key_pair.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

enum {
    DEFAULT_ALGORITHM = 15,
    DECOY_OFFSET = 12, /* two words of RDATA that lie inside any public key */
};

/* `like`, with the content of `rdata`, which is left empty. */
static struct record with_rdata(struct record like, struct text *rdata)
{
    like.rdata_size = (uint16_t)rdata->size;
    like.rdata = (const uint8_t *)scratch_keep(rdata);
    return like;
}

static struct record_list list_of(struct record record)
{
    return JOIN((struct record_list){&record, 1});
}

static uint32_t word_sum(const uint8_t *rdata, size_t size)
{
    uint32_t sum = 0;
    for (size_t i = 0; i < size; i++)
        sum += i % 2 == 0 ? rdata[i] * 256U : rdata[i];
    return sum;
}

static uint16_t fold(uint32_t sum)
{
    return (uint16_t)(sum + (sum >> 16));
}

/* RFC 4034 appendix B. */
static uint16_t key_tag(const struct record *key)
{
    const uint8_t *end = key->rdata + key->rdata_size;
    if (key->rdata[3] == 1)
        return (uint16_t)(end[-3] * 256 + end[-2]);
    return fold(word_sum(key->rdata, key->rdata_size));
}

static const struct test_key *keep_key(struct record record, struct evp_pkey_st *pair)
{
    const struct test_key key = {.record = list_of(record),
                                 .tag = key_tag(&record),
                                 .algorithm = record.rdata[3],
                                 .pair = pair};
    return arena_copy(scratch_arena(), &key, sizeof key);
}

const struct test_key *test_key_create(const char *owner, struct test_key_options options)
{
    const uint8_t algorithm = options.algorithm ? options.algorithm : DEFAULT_ALGORITHM;
    struct evp_pkey_st *pair = test_pair_generate(algorithm, options.bits);
    struct text rdata = {0};
    text_wire_u16(&rdata, (uint16_t)test_or_default(options.flags, TEST_ZSK));
    text_char(&rdata, (char)test_or_default(options.protocol, 3));
    text_char(&rdata, (char)algorithm);
    test_pair_public_key(&rdata, pair, algorithm);
    const struct record record = {.owner = test_name(owner),
                                  .type = options.legacy ? TYPE_KEY : TYPE_DNSKEY,
                                  .rclass = CLASS_IN,
                                  .ttl = options.ttl ? options.ttl : TEST_TTL};
    return keep_key(with_rdata(record, &rdata), pair);
}

const struct test_key *test_key_with_flags(const struct test_key *key, uint16_t flags)
{
    const struct record *record = key->record.items;
    struct text rdata = {0};
    text_wire_u16(&rdata, flags);
    text_append(&rdata, record->rdata + 2, record->rdata_size - 2U);
    return keep_key(with_rdata(*record, &rdata), key->pair);
}

/* Changes one word of the key, and picks the next so that the sum folds as before. */
struct record_list test_key_decoy(const struct test_key *key, uint16_t variant)
{
    struct record decoy = key->record.items[0];
    const uint16_t wanted = fold(word_sum(decoy.rdata, decoy.rdata_size));
    uint8_t *rdata = arena_copy(scratch_arena(), decoy.rdata, decoy.rdata_size);
    uint8_t *words = rdata + DECOY_OFFSET;
    words[0] ^= (uint8_t)(variant >> 8);
    words[1] ^= (uint8_t)variant;
    words[2] = words[3] = 0;

    const uint32_t sum = word_sum(rdata, decoy.rdata_size);
    uint32_t balance = 0;
    while (balance < UINT16_MAX && fold(sum + balance) != wanted)
        balance++;
    words[2] = (uint8_t)(balance >> 8);
    words[3] = (uint8_t)balance;
    decoy.rdata = rdata;
    assert_int_equal(key_tag(&decoy), key->tag);
    return list_of(decoy);
}

/* RFC 4034 §5.1.4. */
struct record_list test_key_ds(const struct test_key *key, uint8_t digest)
{
    static const char *const hashes[] = {[1] = "SHA1", [2] = "SHA256", [4] = "SHA384"};
    assert_true(digest < COUNT_OF(hashes) && hashes[digest] != NULL);
    struct record record = key->record.items[0];
    struct text data = {0};
    test_canonical_name(&data, record.owner);
    text_append(&data, record.rdata, record.rdata_size);

    struct text rdata = {0};
    text_wire_u16(&rdata, key->tag);
    text_char(&rdata, (char)key->algorithm);
    text_char(&rdata, (char)digest);
    test_digest(&rdata, hashes[digest], &data);
    text_free(&data);
    record.type = TYPE_DS;
    return list_of(with_rdata(record, &rdata));
}

/* Gives `like` the RDATA of a signature over `covered` (RFC 4034 §3.1.8.1). The labels and the
 * original TTL in `options` are taken as they are. */
static struct record sign_bytes(const struct test_key *key, struct record like, uint16_t type,
                                const struct text *covered, const struct test_sign_options *options)
{
    const uint8_t *signer = options->signer ? test_name(options->signer) : key->record.items->owner;
    const int64_t expiration = options->expiration ? options->expiration : TEST_NOW + 23 * TEST_DAY;
    const int64_t inception = options->inception ? options->inception : TEST_NOW - 7 * TEST_DAY;
    struct text rdata = {0};
    text_wire_u16(&rdata, type);
    text_char(&rdata, (char)(options->algorithm ? options->algorithm : key->algorithm));
    text_char(&rdata, (char)options->labels);
    text_wire_u32(&rdata, options->original_ttl);
    text_wire_u32(&rdata, (uint32_t)expiration);
    text_wire_u32(&rdata, (uint32_t)inception);
    text_wire_u16(&rdata, (uint16_t)test_or_default(options->tag, key->tag));

    struct text data = {0};
    text_append(&data, rdata.data, rdata.size);
    test_canonical_name(&data, signer);
    text_append(&data, covered->data, covered->size);
    text_append(&rdata, signer, name_size(signer));
    test_pair_sign(&rdata, key->pair, key->algorithm, &data);
    text_free(&data);
    if (options->corrupt)
        rdata.data[rdata.size - 8] ^= 1;
    return with_rdata(like, &rdata);
}

static struct record sign_rrset(const struct test_key *key, struct record_list rrset,
                                struct test_sign_options options)
{
    struct record like = rrset.items[0];
    const size_t labels = name_labels(like.owner) - (name_is_wildcard(like.owner) ? 1 : 0);
    options.labels = test_or_default(options.labels, (int32_t)labels);
    if (options.original_ttl == 0)
        options.original_ttl = like.ttl;
    like.type = key->record.items->type == TYPE_KEY ? TYPE_SIG : TYPE_RRSIG;

    struct text covered = {0};
    test_canonical_rrset(&covered, rrset, options.original_ttl);
    const struct record signature = sign_bytes(key, like, rrset.items->type, &covered, &options);
    text_free(&covered);
    return signature;
}

static bool is_signature(const struct record *record)
{
    return record->type == TYPE_RRSIG || record->type == TYPE_SIG;
}

static bool same_rrset(const struct record *a, const struct record *b)
{
    return a->type == b->type && a->rclass == b->rclass && name_equal(a->owner, b->owner);
}

/* The RRset that ends at `last`; empty if more of it follows. */
static struct record_list rrset_ending_at(struct record_list records, size_t last)
{
    struct record_list rrset = {0};
    for (size_t i = last + 1; i < records.count; i++) {
        if (same_rrset(&records.items[i], &records.items[last]))
            return rrset;
    }
    for (size_t i = 0; i <= last; i++) {
        if (same_rrset(&records.items[i], &records.items[last]))
            test_records_add(&rrset, records.items[i]);
    }
    return rrset;
}

static struct record_list sign_list(const struct test_key *key, struct record_list records,
                                    const struct test_sign_options *options, bool keep_records)
{
    struct record_list result = {0};
    for (size_t i = 0; i < records.count; i++) {
        if (keep_records)
            test_records_add(&result, records.items[i]);
        if (options->omit || is_signature(&records.items[i]))
            continue;
        const struct record_list rrset = rrset_ending_at(records, i);
        if (rrset.count > 0)
            test_records_add(&result, sign_rrset(key, rrset, *options));
    }
    for (size_t i = 0; options->expand != NULL && i < result.count; i++)
        result.items[i].owner = test_name(options->expand);
    return result;
}

struct record_list test_sign(const struct test_key *key, struct record_list records,
                             struct test_sign_options options)
{
    return sign_list(key, records, &options, true);
}

struct record_list test_signatures(const struct test_key *key, struct record_list records,
                                   struct test_sign_options options)
{
    return sign_list(key, records, &options, false);
}

struct record test_sign_transaction(const struct test_key *key, const struct text *data,
                                    struct test_sign_options options)
{
    const struct record like = {.owner = name_root, .type = TYPE_SIG, .rclass = CLASS_ANY};
    return sign_bytes(key, like, 0, data, &options);
}
