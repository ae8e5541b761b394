/* The fields of the DNSSEC records. Each reader returns false if the RDATA does not hold them,
 * and its result points into the record. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/reader.h"
#include "base/timestamp.h"
#include "decode/record.h"
#include "decode/type_bitmap.h"

enum key_flag {
    KEY_FLAG_SEP = 0x0001,
    KEY_FLAG_REVOKE = 0x0080,
    KEY_FLAG_ZONE = 0x0100,
    KEY_FLAGS_NO_KEY = 0xc000, /* RFC 2535 §3.1.2 */
};

enum {
    KEY_PROTOCOL_DNSSEC = 3,
    SIGNATURE_FIXED_SIZE = 18, /* the fields before the signer's name */
    NSEC3_FLAG_OPT_OUT = 1,
};

/* DNSKEY, CDNSKEY or KEY. */
struct dnskey {
    uint16_t flags;
    uint8_t protocol;
    uint8_t algorithm;
    uint16_t tag;
    const uint8_t *key;
    size_t key_size;
};
bool dnskey_read(const struct record *record, struct dnskey *key);
/* RFC 4034 appendix B; for algorithm 1, RFC 6840 §5.5, or 0 if the key is too short for that. */
uint16_t dnskey_tag(const uint8_t *rdata, size_t size);
/* The size of the modulus, prime or curve; 0 if it is not known. */
uint32_t dnskey_bits(const struct dnskey *key);
/* The size of the big-endian integer that is left in the reader, without its leading zeros. */
uint32_t dnskey_integer_bits(struct reader integer);

/* RFC 3110 §2. Leading zeros are left in. */
struct rsa_key {
    const uint8_t *exponent;
    size_t exponent_size;
    const uint8_t *modulus;
    size_t modulus_size;
};
bool dnskey_read_rsa(const struct dnskey *key, struct rsa_key *rsa);

/* RRSIG or SIG. */
struct rrsig {
    uint16_t covered;
    uint8_t algorithm;
    uint8_t labels;
    uint32_t original_ttl;
    uint32_t expiration;
    uint32_t inception;
    uint16_t tag;
    const uint8_t *signer;
    const uint8_t *signature;
    size_t signature_size;
};

/* The size of the fields before the signature, for a record that rrsig_read takes. */
size_t rrsig_head_size(const struct record *record) __attribute__((pure));

/* Inline, so that each of its many callers pays only for the fields that it uses. The signer's name
 * was checked when the record was made, as part of its `defects`. */
ALWAYS_INLINE bool rrsig_read(const struct record *record, struct rrsig *sig)
{
    if ((record->type != TYPE_RRSIG && record->type != TYPE_SIG) ||
        (record->defects & DEFECT_RDATA) != 0 || record->rdata_size <= SIGNATURE_FIXED_SIZE) {
        *sig = (struct rrsig){0};
        return false;
    }
    struct reader fixed = reader_over(record->rdata, SIGNATURE_FIXED_SIZE);
    const size_t head_size = rrsig_head_size(record);
    sig->covered = reader_u16(&fixed);
    sig->algorithm = reader_u8(&fixed);
    sig->labels = reader_u8(&fixed);
    sig->original_ttl = reader_u32(&fixed);
    sig->expiration = reader_u32(&fixed);
    sig->inception = reader_u32(&fixed);
    sig->tag = reader_u16(&fixed);
    sig->signer = record->rdata + SIGNATURE_FIXED_SIZE;
    sig->signature = record->rdata + head_size;
    sig->signature_size = record->rdata_size - head_size;
    return true;
}

/* The moment nearest to `near` that a 32-bit date stands for (RFC 4034 §3.1.5), in seconds. It may
 * be negative. */
int64_t rrsig_date(uint32_t date, timestamp near);

/* DS or CDS. */
struct ds {
    uint16_t tag;
    uint8_t algorithm;
    uint8_t digest_type;
    const uint8_t *digest;
    size_t digest_size;
};
bool ds_read(const struct record *record, struct ds *ds);

/* NSEC or NXT. False too for an NXT whose bit 0 is set. */
struct nsec {
    const uint8_t *next;
    struct type_bitmap types;
};
bool nsec_read(const struct record *record, struct nsec *nsec);

/* NSEC3, or NSEC3PARAM, which ends after the salt. */
struct nsec3 {
    uint8_t algorithm;
    uint8_t flags;
    uint16_t iterations;
    uint8_t salt_size;
    uint8_t next_size;
    const uint8_t *salt;
    const uint8_t *next;
    struct type_bitmap types;
};
bool nsec3_read(const struct record *record, struct nsec3 *nsec3);
