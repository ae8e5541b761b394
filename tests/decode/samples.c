#include "tests/decode/samples.h"

#include "base/encoding.h"
#include "decode/print.h"
#include "decode/rdata.h"
#include "tests/support/random.h"
#include "tests/support/records.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

#define SHA1_HEX "2BB183AF5F22588179A53B0A98631FAD1A292118"
#define SHA256_HEX "D4B7D520E7BB5F0F67674A0CCEB1E3E0614B93C4F9E99B8383F6A1E4469DA50A"
#define ED25519_KEY "l02Woi0iS8Aa25FQkUd9RMzZHJpBoRQwAQEX1SxZJA4="

// NOLINTBEGIN(bugprone-suspicious-missing-comma)
const char *const record_samples[] = {
    "A 192.0.2.1",
    "NS ns.Example.",
    "MD mail.example.",
    "MF mail.example.",
    "CNAME a\\.b\\032\\000\\255\\\"\\(\\)\\;\\\\\\@\\$.example.",
    "SOA ns.example. host\\.master.example. 2026030101 7200 3600 1209600 300",
    "MB mail.example.",
    "MG box.example.",
    "MR box.example.",
    "NULL \\# 3 010203",
    "WKS 192.0.2.1 6 21 25 80",
    "PTR host.example.",
    "HINFO \"RFC8482\" \"\"",
    "MINFO owner.example. errors.example.",
    "MX 10 mail.example.",
    "TXT \"a b;c\" \"\\\"\\\\\\009\\200\" \"\"",
    "RP box.example. .",
    "AFSDB 1 db.example.",
    "X25 \"311061700956\"",
    "ISDN \"150862028003217\" \"004\"",
    "ISDN \"150862028003217\"",
    "RT 2 relay.example.",
    "NSAP 0x47000580005a0000000001e133ffffff00016100",
    "NSAP-PTR host.example.",
    "SIG NXT 1 2 3600 20260401000000 20260201000000 2143 example. AQIDBAUG",
    "SIG 0 13 0 0 20260301100500 20260301095500 7 key.example. AQID",
    "KEY 256 3 1 AwEAAcDBwsPExcbH",
    "KEY 49664 3 0",
    "PX 10 net2.it. PRMD-net2.ADMD-p400.C-it.",
    "GPOS \"-32.6882\" \"116.8652\" \"10.0\"",
    "AAAA 2001:db8::1",
    "AAAA ::ffff:192.0.2.1",
    "LOC 42 21 54.000 N 71 6 18.000 W -24.00m 30m 10000m 10m",
    "LOC 32 7 19.125 S 116 2 25.000 E 10.50m 0.05m 0.00m 90000000m",
    "NXT medium.example. A MX SIG NXT 127",
    "EID 12AB",
    "NIMLOC 34CD",
    "SRV 0 5 5060 sip.example.",
    "ATMA 39246f000e7c9c03120001000100001234567800",
    "ATMA +358400123456",
    "NAPTR 100 10 \"u\" \"E2U+sip\" \"!^(.*)$!sip:\\\\1@example!\" .",
    "KX 10 kx.example.",
    "CERT PKIX 12345 RSASHA256 AQID",
    "CERT 9 0 0 AQID",
    "A6 0 2001:db8::1",
    "A6 64 ::1234:5678:9abc:def0 subnet.example.",
    "A6 128 prefix.example.",
    "DNAME example.net.",
    "SINK 1 2 3 AQID",
    "APL 1:192.168.32.0/21 !1:192.168.38.0/28 2:ff00::/8 1:0.0.0.0/0",
    "APL",
    "DS 60485 5 1 " SHA1_HEX,
    "SSHFP 2 1 " SHA1_HEX,
    "IPSECKEY 10 0 2 . AQID",
    "IPSECKEY 10 1 2 192.0.2.38 AQID",
    "IPSECKEY 10 2 2 2001:db8:0:8002::2000:1 AQID",
    "IPSECKEY 10 3 2 gateway.example. AQID",
    "RRSIG TYPE1234 13 2 3600 20400101000000 20260201000000 55648 example. AQIDBA==",
    "NSEC host.example. A MX RRSIG NSEC TYPE128 TYPE1234",
    "DNSKEY 257 3 15 " ED25519_KEY,
    "DHCID AAIBY2/AuCccgoJbsaxcQc9TUapptP69lOjxfNuVAA2kjEA=",
    "NSEC3 1 1 12 AABBCCDD 2T7B4G4VSA5SMI47K61MV5BV1A22BOJR NS SOA MX RRSIG DNSKEY NSEC3PARAM",
    "NSEC3 1 0 0 - 2T7B4G4VSA5SMI47K61MV5BV1A22BOJR",
    "NSEC3PARAM 1 0 0 -",
    "TLSA 3 1 1 " SHA256_HEX,
    "SMIMEA 3 1 1 " SHA256_HEX,
    "HIP 2 200100107B1A74DF365639CC39F1D578 AwEAAbdx rvs1.example. rvs2.example.",
    "NINFO \"under repair\"",
    "RKEY 0 1 7 AQID",
    "TALINK . next.example.",
    "CDS 60485 5 2 " SHA256_HEX,
    "CDS 0 0 0 00",
    "CDNSKEY 257 3 15 " ED25519_KEY,
    "CDNSKEY 0 3 0 AA==",
    "OPENPGPKEY AQID",
    "CSYNC 66 3 A NS AAAA",
    "ZONEMD 2018031900 1 240 " SHA1_HEX,
    "SVCB 0 Alias.example.",
    "SVCB 16 foo.example. mandatory=alpn,ipv4hint alpn=\"h2,h3-19\" ipv4hint=192.0.2.1,192.0.2.2",
    "SVCB 1 . alpn=\"f\\\\\\\\oo\\\\,bar,h2\" key7=\"/q{?dns}\" key667=\"hello\\210qoo\" key668",
    "HTTPS 1 . alpn=\"h3\" no-default-alpn port=8443 ech=AQID ipv6hint=2001:db8::1,2001:db8::53:1",
    "DSYNC CDS NOTIFY 5359 scanner.example.",
    "HHIT AQID",
    "BRID AQID",
    "SPF \"v=spf1 -all\"",
    "NID 10 14:4fff:ff20:ee64",
    "L32 10 10.1.2.0",
    "L64 10 2001:db8:1140:1000",
    "LP 10 subnet.example.",
    "EUI48 00-00-5e-00-53-2a",
    "EUI64 00-00-5e-ef-10-00-00-2a",
    "TKEY gss-tsig. 1772359200 1772445600 3 NOERROR 3 AQID 0",
    "TSIG hmac-sha256. 1772359200 300 4 AQIDBA== 4660 BADTIME 6 AABppBYg",
    "TSIG hmac-sha256. 1772359200 300 0 4660 BADSIG 0",
    "URI 10 1 \"ftp://ftp1.example.com/public\"",
    "CAA 128 issue \"ca.example; account=1\"",
    "AVC \"app-name:mail\"",
    "DOA 0 1 2 \"image/gif\" AQID",
    "DOA 0 1 2 \"\" -",
    "AMTRELAY 10 0 0 .",
    "AMTRELAY 128 1 3 relay.example.",
    "RESINFO \"qnamemin\" \"exterr=15-17\"",
    "WALLET \"BTC\" \"address\"",
    "TA 60485 5 1 " SHA1_HEX,
    "DLV 60485 5 1 " SHA1_HEX,
    "TYPE65534 \\# 5 0D12340001",
    NULL,
};
// NOLINTEND(bugprone-suspicious-missing-comma)

struct record sample_read(const char *sample)
{
    const struct record_list records = test_records("x. %s", sample);
    assert_int_equal(records.count, 1);
    return records.items[0];
}

struct record sample_mutate(struct record record, uint64_t *seed)
{
    enum {
        EDITS_MAX = 3,
    };
    static const uint8_t telling[] = {0,   1,   2,    3,   4,   16,  ' ', '"',
                                      ',', '.', '\\', 127, 128, 192, 255};
    uint8_t bytes[512] = {0};
    size_t size = record.rdata_size;
    assert_true(size + EDITS_MAX < sizeof bytes);
    memcpy(bytes, record.rdata, size);
    for (size_t edits = 1 + random_below(seed, EDITS_MAX); edits > 0; edits--) {
        const size_t place = random_below(seed, size + 1);
        const size_t kind = random_below(seed, 8);
        if (kind == 0)
            size = place;
        else
            bytes[place] =
                kind < 4 ? telling[random_below(seed, sizeof telling)] : (uint8_t)random_next(seed);
        size += kind != 0 && place == size;
    }
    record.rdata = arena_copy(scratch_arena(), bytes, size);
    record.rdata_size = (uint16_t)size;
    record.defects = rdata_defects(&record);
    return record;
}

const char *sample_print(const struct record *record)
{
    struct text out = {0};
    record_print(&out, record, TEST_NOW * SECOND);
    return scratch_keep(&out);
}

const uint8_t *sample_bytes(const char *hex, size_t *size)
{
    struct text bytes = {0};
    while (*hex != '\0') {
        const size_t digits = strcspn(hex, " ");
        assert_true(hex_decode(&bytes, hex, digits));
        hex += digits + (hex[digits] == ' ');
    }
    const uint8_t *copy = arena_copy(scratch_arena(), bytes.data, bytes.size);
    *size = bytes.size;
    text_free(&bytes);
    return copy;
}

static const char *in_hex(const uint8_t *bytes, size_t size)
{
    struct text hex = {0};
    hex_encode(&hex, bytes, size);
    return scratch_keep(&hex);
}

void assert_bytes(const void *bytes, size_t size, const char *hex)
{
    size_t expected_size = 0;
    const uint8_t *expected = sample_bytes(hex, &expected_size);
    assert_string_equal(in_hex(bytes, size), in_hex(expected, expected_size));
}
