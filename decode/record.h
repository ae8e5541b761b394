/* One resource record, from the wire or from text. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/address.h"
#include "base/text.h"

/* The types that code refers to by name. The type table knows them all. */
enum rr_type {
    TYPE_A = 1,
    TYPE_NS = 2,
    TYPE_CNAME = 5,
    TYPE_SOA = 6,
    TYPE_PTR = 12,
    TYPE_MX = 15,
    TYPE_TXT = 16,
    TYPE_SIG = 24,
    TYPE_KEY = 25,
    TYPE_AAAA = 28,
    TYPE_NXT = 30,
    TYPE_SRV = 33,
    TYPE_DNAME = 39,
    TYPE_OPT = 41,
    TYPE_DS = 43,
    TYPE_RRSIG = 46,
    TYPE_NSEC = 47,
    TYPE_DNSKEY = 48,
    TYPE_NSEC3 = 50,
    TYPE_NSEC3PARAM = 51,
    TYPE_TLSA = 52,
    TYPE_CDS = 59,
    TYPE_CDNSKEY = 60,
    TYPE_SVCB = 64,
    TYPE_HTTPS = 65,
    TYPE_NXNAME = 128,
    TYPE_TKEY = 249,
    TYPE_TSIG = 250,
    TYPE_IXFR = 251,
    TYPE_AXFR = 252,
    TYPE_ANY = 255,
    TYPE_CAA = 257,
};

enum rr_class {
    CLASS_IN = 1,
    CLASS_CH = 3,
    CLASS_NONE = 254,
    CLASS_ANY = 255,
};

enum section {
    SECTION_ANSWER,
    SECTION_AUTHORITY,
    SECTION_ADDITIONAL,
    SECTION_COUNT,
};

/* Broken rules that leave a record readable. */
enum record_defect {
    DEFECT_COMPRESSED_NAME = 1 << 0, /* in RRSIG or NSEC */
    DEFECT_BITMAP_ORDER = 1 << 1,    /* windows repeated or out of order */
    DEFECT_BITMAP_PADDING = 1 << 2,  /* an empty window, or trailing zero octets */
    DEFECT_BITMAP_PSEUDO_TYPE = 1 << 3,
    DEFECT_BITMAP_UNDEFINED = 1 << 4, /* NXT with bit 0 set, or longer than 16 octets */
    DEFECT_RDATA = 1 << 5, /* does not fit its type: left as sent, printed in RFC 3597 form */
};

struct record {
    const uint8_t *owner;
    const uint8_t *rdata; /* with its names expanded, in the case that they were sent in */
    uint32_t ttl;         /* as sent; a cache takes one with the top bit set as 0 (RFC 2181 §8) */
    uint16_t type;
    uint16_t rclass;
    uint16_t rdata_size;
    uint16_t offset; /* of the record in its message */
    uint8_t section; /* enum section */
    uint8_t defects; /* enum record_defect */
};

static inline bool is_address_type(uint16_t type)
{
    return type == TYPE_A || type == TYPE_AAAA;
}

/* False if it is no A or AAAA record of the right size. */
bool record_read_address(const struct record *record, struct address *address);

/* Appends the RDATA in canonical form (RFC 4034 §6.2, RFC 6840 §5.1), which has the same size. */
void record_canonical_rdata(struct text *out, const struct record *record);
