#include "decode/algorithm.h"

#include <ctype.h>

#include "base/util.h"
#include "decode/presentation.h"

// clang-format off
static const struct algorithm algorithms[] = {
    {.number = 0, .name = "DELETE", .rfc = "RFC 8078 §4"},
    {.number = 1, .name = "RSAMD5", .rfc = "RFC 2537",
     .family = FAMILY_RSA, .hash = "MD5", .standing = STANDING_RETIRED},
    {.number = 2, .name = "DH", .rfc = "RFC 2539", .family = FAMILY_DH},
    {.number = 3, .name = "DSA", .rfc = "RFC 2536",
     .family = FAMILY_DSA, .hash = "SHA1", .standing = STANDING_RETIRED},
    {.number = 5, .name = "RSASHA1", .rfc = "RFC 3110",
     .family = FAMILY_RSA, .hash = "SHA1", .standing = STANDING_DEPRECATED},
    {.number = 6, .name = "NSEC3DSA", .alias = "DSA-NSEC3-SHA1", .rfc = "RFC 5155 §2",
     .family = FAMILY_DSA, .hash = "SHA1", .standing = STANDING_RETIRED},
    {.number = 7, .name = "NSEC3RSASHA1", .alias = "RSASHA1-NSEC3-SHA1", .rfc = "RFC 5155 §2",
     .family = FAMILY_RSA, .hash = "SHA1", .standing = STANDING_DEPRECATED},
    {.number = 8, .name = "RSASHA256", .rfc = "RFC 5702",
     .family = FAMILY_RSA, .hash = "SHA256", .standing = STANDING_CURRENT},
    {.number = 10, .name = "RSASHA512", .rfc = "RFC 5702",
     .family = FAMILY_RSA, .hash = "SHA512", .standing = STANDING_CURRENT},
    {.number = 12, .name = "ECCGOST", .rfc = "RFC 5933", .key_size = 64, .bits = 256},
    {.number = 13, .name = "ECDSAP256SHA256", .alias = "ECDSA256", .rfc = "RFC 6605",
     .key_size = 64, .bits = 256,
     .family = FAMILY_ECDSA, .hash = "SHA256", .curve = "P-256", .standing = STANDING_CURRENT},
    {.number = 14, .name = "ECDSAP384SHA384", .alias = "ECDSA384", .rfc = "RFC 6605",
     .key_size = 96, .bits = 384,
     .family = FAMILY_ECDSA, .hash = "SHA384", .curve = "P-384", .standing = STANDING_CURRENT},
    {.number = 15, .name = "ED25519", .rfc = "RFC 8080", .key_size = 32, .bits = 256,
     .family = FAMILY_EDDSA, .curve = "ED25519", .standing = STANDING_CURRENT},
    {.number = 16, .name = "ED448", .rfc = "RFC 8080", .key_size = 57, .bits = 456,
     .family = FAMILY_EDDSA, .curve = "ED448", .standing = STANDING_CURRENT},
    {.number = 17, .name = "SM2SM3", .rfc = "RFC 9563", .key_size = 64, .bits = 256},
    {.number = 23, .name = "ECC-GOST12", .rfc = "RFC 9558", .key_size = 64, .bits = 256},
    {.number = 252, .name = "INDIRECT", .rfc = "RFC 4034 §A.1", .family = FAMILY_INDIRECT},
    {.number = 253, .name = "PRIVATEDNS", .rfc = "RFC 4034 §A.1.1", .family = FAMILY_PRIVATE_NAME},
    {.number = 254, .name = "PRIVATEOID", .rfc = "RFC 4034 §A.1.1", .family = FAMILY_PRIVATE_OID},
};

static const struct digest digests[] = {
    {.number = 1, .name = "SHA-1", .size = 20, .hash = "SHA1", .standing = STANDING_DEPRECATED},
    {.number = 2, .name = "SHA-256", .size = 32, .hash = "SHA256", .standing = STANDING_CURRENT},
    {.number = 3, .name = "GOST", .size = 32},
    {.number = 4, .name = "SHA-384", .size = 48, .hash = "SHA384", .standing = STANDING_CURRENT},
    {.number = 5, .name = "GOST12", .size = 32},
    {.number = 6, .name = "SM3", .size = 32},
};
// clang-format on

static const struct algorithm *by_number[UINT8_MAX + 1];

__attribute__((constructor)) static void index_algorithms(void)
{
    for (size_t i = 0; i < COUNT_OF(algorithms); i++)
        by_number[algorithms[i].number] = &algorithms[i];
}

const struct algorithm *algorithm_find(uint8_t number)
{
    static const struct algorithm unassigned = {.name = "unassigned", .rfc = "RFC 4034 §A.1"};
    return by_number[number] != NULL ? by_number[number] : &unassigned;
}

const struct digest *digest_find(uint8_t number)
{
    static const struct digest unassigned = {.name = "unassigned"};
    for (size_t i = 0; i < COUNT_OF(digests); i++) {
        if (digests[i].number == number)
            return &digests[i];
    }
    return &unassigned;
}

static bool spells(const char *string, const char *name)
{
    for (; name != NULL; string++, name++) {
        string += *string == '-';
        name += *name == '-';
        if (toupper((unsigned char)*string) != *name)
            return false;
        if (*name == '\0')
            return true;
    }
    return false;
}

static bool parse_octet(const char *string, uint8_t *number)
{
    uint64_t value = 0;
    const bool valid = presentation_number(string, UINT8_MAX, &value);
    *number = (uint8_t)value;
    return valid;
}

bool algorithm_parse(const char *string, uint8_t *number)
{
    for (size_t i = 0; i < COUNT_OF(algorithms); i++) {
        if (spells(string, algorithms[i].name) || spells(string, algorithms[i].alias)) {
            *number = algorithms[i].number;
            return true;
        }
    }
    return parse_octet(string, number);
}

bool digest_parse(const char *string, uint8_t *number)
{
    for (size_t i = 0; i < COUNT_OF(digests); i++) {
        if (spells(string, digests[i].name)) {
            *number = digests[i].number;
            return true;
        }
    }
    return parse_octet(string, number);
}
