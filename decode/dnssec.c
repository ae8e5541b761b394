#include "decode/dnssec.h"

#include "base/reader.h"
#include "decode/algorithm.h"
#include "decode/wire_name.h"

enum {
    KEY_FIXED_SIZE = 4,
    DSA_T_MAX = 8,
};

/* Failed from the start if the RDATA does not fit its type: it may hold compression pointers. */
static struct reader rdata_reader(const struct record *record)
{
    struct reader rdata = reader_over(record->rdata, record->rdata_size);
    rdata.failed = (record->defects & DEFECT_RDATA) != 0;
    return rdata;
}

static const uint8_t *read_rest(struct reader *rdata, size_t *size)
{
    *size = reader_left(rdata);
    return reader_bytes(rdata, *size);
}

bool dnskey_read(const struct record *record, struct dnskey *key)
{
    struct reader rdata = rdata_reader(record);
    key->flags = reader_u16(&rdata);
    key->protocol = reader_u8(&rdata);
    key->algorithm = reader_u8(&rdata);
    key->key = read_rest(&rdata, &key->key_size);
    key->tag = dnskey_tag(record->rdata, record->rdata_size);
    return !rdata.failed;
}

uint16_t dnskey_tag(const uint8_t *rdata, size_t size)
{
    if (size >= KEY_FIXED_SIZE && rdata[KEY_FIXED_SIZE - 1] == ALGORITHM_RSAMD5)
        return (uint16_t)(size < KEY_FIXED_SIZE + 3 ? 0 : rdata[size - 3] << 8 | rdata[size - 2]);
    uint32_t sum = size % 2 != 0 ? (uint32_t)rdata[size - 1] << 8 : 0;
    for (size_t i = 0; i + 1 < size; i += 2)
        sum += (uint32_t)rdata[i] << 8 | rdata[i + 1];
    return (uint16_t)(sum + (sum >> 16));
}

bool dnskey_read_rsa(const struct dnskey *key, struct rsa_key *rsa)
{
    struct reader reader = reader_over(key->key, key->key_size);
    rsa->exponent_size = reader_u8(&reader);
    if (rsa->exponent_size == 0)
        rsa->exponent_size = reader_u16(&reader);
    rsa->exponent = reader_bytes(&reader, rsa->exponent_size);
    rsa->modulus = read_rest(&reader, &rsa->modulus_size);
    return rsa->exponent_size > 0 && rsa->modulus_size > 0;
}

uint32_t dnskey_integer_bits(struct reader integer)
{
    while (reader_left(&integer) > 0) {
        const uint32_t first = reader_u8(&integer);
        if (first != 0)
            return (uint32_t)(reader_left(&integer) * 8) + 32 - (uint32_t)__builtin_clz(first);
    }
    return 0;
}

/* RFC 2539 §2: a prime of one or two octets is an index into the groups of its appendix A, to
 * which BIND adds a third. */
static uint32_t dh_bits(struct reader key)
{
    static const uint32_t group_bits[] = {0, 768, 1024, 1536};
    struct reader prime = reader_slice(&key, reader_u16(&key));
    if (prime.size > 2)
        return dnskey_integer_bits(prime);
    const uint16_t group = prime.size == 1 ? reader_u8(&prime) : reader_u16(&prime);
    return group < COUNT_OF(group_bits) ? group_bits[group] : 0;
}

uint32_t dnskey_bits(const struct dnskey *key)
{
    const struct algorithm *algorithm = algorithm_find(key->algorithm);
    struct rsa_key rsa;
    if (key->key_size == 0)
        return 0;
    switch (algorithm->family) {
    case FAMILY_RSA:
        return dnskey_read_rsa(key, &rsa)
                   ? dnskey_integer_bits(reader_over(rsa.modulus, rsa.modulus_size))
                   : 0;
    case FAMILY_DSA: /* RFC 2536 §2 */
        return key->key[0] <= DSA_T_MAX ? 512 + 64U * key->key[0] : 0;
    case FAMILY_DH:
        return dh_bits(reader_over(key->key, key->key_size));
    default:
        return algorithm->bits;
    }
}

size_t rrsig_head_size(const struct record *record)
{
    return SIGNATURE_FIXED_SIZE + name_size(record->rdata + SIGNATURE_FIXED_SIZE);
}

int64_t rrsig_date(uint32_t date, timestamp near)
{
    const int64_t now = near / SECOND;
    const uint32_t ahead = date - (uint32_t)now;
    return now + ahead - (ahead > INT32_MAX ? INT64_C(1) << 32 : 0);
}

bool ds_read(const struct record *record, struct ds *ds)
{
    struct reader rdata = rdata_reader(record);
    ds->tag = reader_u16(&rdata);
    ds->algorithm = reader_u8(&rdata);
    ds->digest_type = reader_u8(&rdata);
    ds->digest = read_rest(&rdata, &ds->digest_size);
    return !rdata.failed;
}

bool nsec_read(const struct record *record, struct nsec *nsec)
{
    struct reader rdata = rdata_reader(record);
    nsec->next = wire_name_read_plain(&rdata);
    nsec->types.flat = record->type == TYPE_NXT;
    nsec->types.bytes = read_rest(&rdata, &nsec->types.size);
    return !rdata.failed && !(nsec->types.flat && type_bitmap_has(&nsec->types, 0));
}

bool nsec3_read(const struct record *record, struct nsec3 *nsec3)
{
    struct reader rdata = rdata_reader(record);
    *nsec3 = (struct nsec3){.algorithm = reader_u8(&rdata)};
    nsec3->flags = reader_u8(&rdata);
    nsec3->iterations = reader_u16(&rdata);
    nsec3->salt_size = reader_u8(&rdata);
    nsec3->salt = reader_bytes(&rdata, nsec3->salt_size);
    if (record->type != TYPE_NSEC3PARAM) {
        nsec3->next_size = reader_u8(&rdata);
        nsec3->next = reader_bytes(&rdata, nsec3->next_size);
        nsec3->types.bytes = read_rest(&rdata, &nsec3->types.size);
    }
    return !rdata.failed;
}
