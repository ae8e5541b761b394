#include "decode/type_table.h"

#include <assert.h>

#include "decode/record.h"

// clang-format off
#define FIELDS(...) (const struct field[]){__VA_ARGS__, {0}}
/* FIELD(name, codec[, traits[, meaning[, rfc]]]) */
#define FIELD(...) FIELD_WITH(__VA_ARGS__, 0, 0, 0, 0)
#define FIELD_WITH(name, codec, traits, meaning, rfc, ...) \
    {name, &codec_##codec, traits, meaning, rfc}

static const struct field key_fields[] = {
    FIELD("flags", key_flags, 0,
          "256 marks a zone key, 257 a secure entry point too (KSK); 128 more revokes it.",
          "RFC 4034 §2.1.1"),
    FIELD("protocol", key_protocol, 0, "Must be 3, or the key authenticates nothing.",
          "RFC 4034 §2.1.2"),
    FIELD("algorithm", algorithm, 0, "The kind of signature that this key checks.",
          "RFC 4034 §2.1.3"),
    FIELD("public key", base64, FIELD_KEY, "The key itself, laid out as its algorithm says.",
          "RFC 4034 §2.1.4"),
    {0},
};

static const struct field ds_fields[] = {
    FIELD("key tag", u16, 0, "The tag of the child's key that this record vouches for.",
          "RFC 4034 §5.1.1"),
    FIELD("algorithm", algorithm, 0, "That key's algorithm.", "RFC 4034 §5.1.2"),
    FIELD("digest type", digest_type, 0, "The hash that made the digest.", "RFC 4034 §5.1.3"),
    FIELD("digest", digest, 0, "The hash of the key's owner name and RDATA.", "RFC 4034 §5.1.4"),
    {0},
};

#define SIGNATURE_FIELDS(type_codec, signer_traits) FIELDS( \
    FIELD("type covered", type_codec, 0, "The type of the RRset that is signed.", \
          "RFC 4034 §3.1.1"), \
    FIELD("algorithm", algorithm, 0, "The algorithm of the key that signed.", "RFC 4034 §3.1.2"), \
    FIELD("labels", u8, 0, "Labels in the name as signed; fewer than the owner's mean a wildcard.", \
          "RFC 4034 §3.1.3"), \
    FIELD("original TTL", seconds, 0, "The TTL that was signed, before caches counted it down.", \
          "RFC 4034 §3.1.4"), \
    FIELD("expiration", date, FIELD_NEW_LINE, "The signature is worthless after this moment.", \
          "RFC 4034 §3.1.5"), \
    FIELD("inception", date, 0, "The signature is worthless before this moment.", \
          "RFC 4034 §3.1.5"), \
    FIELD("key tag", u16, 0, "A checksum of the key that signed, to help find it.", \
          "RFC 4034 §3.1.6"), \
    FIELD("signer", name, signer_traits, "The zone whose key signed.", "RFC 4034 §3.1.7"), \
    FIELD("signature", base64, 0, "Covers the fields above, and the RRset in canonical form.", \
          "RFC 4034 §3.1.8"))

#define NSEC3_PARAMETERS(flags_codec, flags_meaning) \
    FIELD("hash algorithm", u8, 0, "How names are hashed: 1 is SHA-1.", "RFC 5155 §3.1.1"), \
    FIELD("flags", flags_codec, 0, flags_meaning, "RFC 5155 §3.1.2"), \
    FIELD("iterations", u16, 0, "Further rounds of hashing; best left at 0.", "RFC 5155 §3.1.3"), \
    FIELD("salt", salt, 0, "Added to the name in each round; best left empty.", "RFC 5155 §3.1.5")

static const struct field text_fields[] = {FIELD("text", strings), {0}};
static const struct field host_fields[] = {FIELD("host", name), {0}};
static const struct field mailbox_fields[] = {FIELD("mailbox", name), {0}};
static const struct field hex_fields[] = {FIELD("data", hex), {0}};
static const struct field base64_fields[] = {FIELD("data", base64), {0}};
static const struct field ranked_host_fields[] = {
    FIELD("preference", u16, 0, "Lower values are tried first."), FIELD("host", name), {0},
};
static const struct field association_fields[] = {
    FIELD("usage", u8, 0, "Whether this names an authority or the end certificate."),
    FIELD("selector", u8, 0, "0 for the whole certificate, 1 for its public key."),
    FIELD("matching type", u8, 0, "0 for the bytes themselves, 1 for SHA-256, 2 for SHA-512."),
    FIELD("association data", hex), {0},
};
static const struct field service_fields[] = {
    FIELD("priority", u16, 0, "0 makes this an alias; otherwise lower values are tried first."),
    FIELD("target", name, FIELD_KEEP_CASE, "The host that serves; a dot means the owner itself."),
    FIELD("parameters", service_parameters, FIELD_OPTIONAL, "Protocols, port, addresses and keys."),
    {0},
};

static const struct type_row rows[] = {
    {1, "A", "RFC 1035 §3.4.1", "An IPv4 address of the owner.", FIELDS(FIELD("address", ipv4))},
    {2, "NS", "RFC 1035 §3.3.11", "A name server of the zone.", host_fields},
    {3, "MD", "RFC 1035 §3.3.4", "A mail destination; replaced by MX.", host_fields},
    {4, "MF", "RFC 1035 §3.3.5", "A mail forwarder; replaced by MX.", host_fields},
    {5, "CNAME", "RFC 1035 §3.3.1", "The owner is an alias of this name.",
     FIELDS(FIELD("target", name))},
    {6, "SOA", "RFC 1035 §3.3.13", "The start of a zone; in a denial, it names the zone.", FIELDS(
        FIELD("primary server", name, 0, "The server on which the zone is edited."),
        FIELD("mailbox", name, 0, "Who is responsible; the first dot stands for @."),
        FIELD("serial", u32, FIELD_LABELLED, "The version of the zone."),
        FIELD("refresh", seconds, FIELD_LABELLED, "How often secondaries look for a new version."),
        FIELD("retry", seconds, FIELD_LABELLED, "How soon they try again after a failure."),
        FIELD("expire", seconds, FIELD_LABELLED, "How long they serve without the primary."),
        FIELD("minimum", seconds, FIELD_LABELLED, "How long a denial may be cached.",
              "RFC 2308 §4"))},
    {7, "MB", "RFC 1035 §3.3.3", "The host of a mailbox.", host_fields},
    {8, "MG", "RFC 1035 §3.3.6", "A member of a mail group.", mailbox_fields},
    {9, "MR", "RFC 1035 §3.3.8", "The new name of a mailbox.", mailbox_fields},
    {10, "NULL", "RFC 1035 §3.3.10", "Any data at all.", NULL},
    {11, "WKS", "RFC 1035 §3.4.2", "The services at an address.", FIELDS(
        FIELD("address", ipv4), FIELD("protocol", ip_protocol),
        FIELD("ports", ports, FIELD_OPTIONAL))},
    {12, "PTR", "RFC 1035 §3.3.12", "Points to a name, most often from an address.",
     FIELDS(FIELD("target", name))},
    {13, "HINFO", "RFC 1035 §3.3.2", "A host's hardware and system, or a token answer to ANY.",
     FIELDS(FIELD("CPU", string), FIELD("OS", string))},
    {14, "MINFO", "RFC 1035 §3.3.7", "Who runs a mailing list, and who gets its errors.",
     FIELDS(FIELD("responsible mailbox", name), FIELD("error mailbox", name))},
    {15, "MX", "RFC 1035 §3.3.9", "A host that takes the owner's mail.", ranked_host_fields},
    {16, "TXT", "RFC 1035 §3.3.14", "Strings of free text.", text_fields},
    {17, "RP", "RFC 1183 §2.2", "The person responsible for the owner.",
     FIELDS(FIELD("mailbox", name), FIELD("TXT name", name))},
    {18, "AFSDB", "RFC 1183 §1", "A database server of an AFS cell.",
     FIELDS(FIELD("subtype", u16), FIELD("host", name))},
    {19, "X25", "RFC 1183 §3.1", "An X.25 address.", FIELDS(FIELD("address", string))},
    {20, "ISDN", "RFC 1183 §3.2", "An ISDN number.",
     FIELDS(FIELD("address", string), FIELD("subaddress", string, FIELD_OPTIONAL))},
    {21, "RT", "RFC 1183 §3.3", "A host to route through.", ranked_host_fields},
    {22, "NSAP", "RFC 1706 §5", "An OSI address.", FIELDS(FIELD("address", nsap))},
    {23, "NSAP-PTR", "RFC 1348", "Points to a name from an OSI address.",
     FIELDS(FIELD("target", name, FIELD_KEEP_CASE))},
    {24, "SIG", "RFC 2535 §4.1", "The old form of RRSIG; with type 0, it signs this message.",
     SIGNATURE_FIELDS(legacy_type, 0)},
    {25, "KEY", "RFC 3445 §3", "The old form of DNSKEY, and the key for SIG(0).", FIELDS(
        FIELD("flags", key_flags, 0, "256 marks a zone key; the other bits are reserved now."),
        FIELD("protocol", key_protocol, 0, "Must be 3, or the key authenticates nothing.",
              "RFC 3445 §4"),
        FIELD("algorithm", algorithm, 0, "What kind of key this is.", "RFC 2535 §3.2"),
        FIELD("public key", base64, FIELD_KEY | FIELD_OPTIONAL,
              "The key itself, laid out as its algorithm says.", "RFC 2535 §3.1"))},
    {26, "PX", "RFC 2163 §4", "Maps mail addresses between RFC 822 and X.400.",
     FIELDS(FIELD("preference", u16), FIELD("RFC 822 domain", name), FIELD("X.400 domain", name))},
    {27, "GPOS", "RFC 1712 §3", "A place on Earth; replaced by LOC.",
     FIELDS(FIELD("longitude", string), FIELD("latitude", string), FIELD("altitude", string))},
    {28, "AAAA", "RFC 3596 §2.2", "An IPv6 address of the owner.", FIELDS(FIELD("address", ipv6))},
    {29, "LOC", "RFC 1876 §2", "A place on Earth, its size, and how well it is known.",
     FIELDS(FIELD("location", location))},
    {30, "NXT", "RFC 2535 §5.2", "The old form of NSEC.", FIELDS(
        FIELD("next name", name, 0, "No name exists between the owner and this one."),
        FIELD("types", flat_types, FIELD_OPTIONAL, "Bit n is set if the owner has type n."))},
    {31, "EID", "Nimrod", "An endpoint identifier.", hex_fields},
    {32, "NIMLOC", "Nimrod", "A locator.", hex_fields},
    {33, "SRV", "RFC 2782", "The host and port of a service.", FIELDS(
        FIELD("priority", u16, 0, "Lower values are tried first."),
        FIELD("weight", u16, 0, "Its share among hosts of one priority."),
        FIELD("port", u16), FIELD("target", name))},
    {34, "ATMA", "ATM Forum af-dans-0152", "An ATM address.", FIELDS(FIELD("address", atm_address))},
    {35, "NAPTR", "RFC 3403 §4.1", "A rule that rewrites a string into a name or a URI.", FIELDS(
        FIELD("order", u16), FIELD("preference", u16), FIELD("flags", string),
        FIELD("services", string), FIELD("expression", string), FIELD("replacement", name))},
    {36, "KX", "RFC 2230 §3.1", "A host that exchanges keys for the owner.", ranked_host_fields},
    {37, "CERT", "RFC 4398 §2", "A certificate or a revocation list.", FIELDS(
        FIELD("type", cert_type), FIELD("key tag", u16), FIELD("algorithm", named_algorithm),
        FIELD("certificate", base64))},
    {38, "A6", "RFC 2874 §3.1.1", "The end of an IPv6 address, and the name of its prefix.",
     FIELDS(FIELD("suffix", a6_suffix), FIELD("prefix name", name, FIELD_OPTIONAL))},
    {39, "DNAME", "RFC 6672 §2.1", "Names below the owner are aliases of those below this one.",
     FIELDS(FIELD("target", name))},
    {40, "SINK", "draft-eastlake-kitchen-sink", "Data of any kind.", FIELDS(
        FIELD("meaning", u8), FIELD("coding", u8), FIELD("subcoding", u8),
        FIELD("data", base64, FIELD_OPTIONAL))},
    {41, "OPT", "RFC 6891 §6.1", "Extends the header of this message (EDNS).", NULL},
    {42, "APL", "RFC 3123 §4", "A list of address prefixes.",
     FIELDS(FIELD("prefixes", prefixes, FIELD_OPTIONAL))},
    {43, "DS", "RFC 4034 §5", "The parent's word for one of the child zone's keys.", ds_fields},
    {44, "SSHFP", "RFC 4255 §3.1", "The fingerprint of an SSH host key.", FIELDS(
        FIELD("algorithm", u8), FIELD("fingerprint type", u8),
        FIELD("fingerprint", hex, FIELD_OPTIONAL))},
    {45, "IPSECKEY", "RFC 4025 §2", "A gateway and a public key for IPsec.", FIELDS(
        FIELD("precedence", u8), FIELD("gateway type", u8), FIELD("algorithm", u8),
        FIELD("gateway", gateway), FIELD("public key", base64, FIELD_OPTIONAL))},
    {46, "RRSIG", "RFC 4034 §3", "A signature over one RRset.",
     SIGNATURE_FIELDS(type, FIELD_NEVER_COMPRESSED)},
    {47, "NSEC", "RFC 4034 §4", "Proves which names and types do not exist.", FIELDS(
        FIELD("next name", name, FIELD_KEEP_CASE | FIELD_NEVER_COMPRESSED, /* RFC 6840 §5.1 */
              "No name exists between the owner and this one.", "RFC 4034 §4.1.1"),
        FIELD("types", types, FIELD_OPTIONAL, "The owner has these types, and no others.",
              "RFC 4034 §4.1.2"))},
    {48, "DNSKEY", "RFC 4034 §2", "A public key of the zone.", key_fields},
    {49, "DHCID", "RFC 4701 §3.1", "Which DHCP client holds the name.", base64_fields},
    {50, "NSEC3", "RFC 5155 §3", "Proves by hashes which names and types do not exist.", FIELDS(
        NSEC3_PARAMETERS(nsec3_flags, "1 is opt-out: the span may hide unsigned delegations."),
        FIELD("next hashed owner", hashed_name, FIELD_NEW_LINE,
              "No name has a hash between the owner's first label and this.", "RFC 5155 §3.1.7"),
        FIELD("types", types, FIELD_OPTIONAL | FIELD_NEW_LINE,
              "The hashed name has these types, and no others.", "RFC 5155 §3.1.8"))},
    {51, "NSEC3PARAM", "RFC 5155 §4", "Tells the zone's servers how its names are hashed.",
     FIELDS(NSEC3_PARAMETERS(u8, "Must be 0, or the record is ignored."))},
    {52, "TLSA", "RFC 6698 §2.1", "The certificate of a TLS service (DANE).", association_fields},
    {53, "SMIMEA", "RFC 8162 §2", "The S/MIME certificate of a mailbox.", association_fields},
    {55, "HIP", "RFC 8005 §5", "A host identity, and where to reach it.", FIELDS(
        FIELD("identity", host_identity), FIELD("rendezvous servers", names, FIELD_OPTIONAL))},
    {56, "NINFO", "draft-reid-dnsext-zs", "The status of the zone, as text.", text_fields},
    {57, "RKEY", "draft-reid-dnsext-rkey", "A key for encrypted records.", FIELDS(
        FIELD("flags", u16), FIELD("protocol", u8), FIELD("algorithm", algorithm),
        FIELD("public key", base64))},
    {58, "TALINK", "draft-ietf-dnsop-dnssec-trust-history", "A link in a list of past anchors.",
     FIELDS(FIELD("previous name", name, FIELD_KEEP_CASE),
            FIELD("next name", name, FIELD_KEEP_CASE))},
    {59, "CDS", "RFC 7344 §3.1", "The DS that the child wants; 0 0 0 00 asks for none.", ds_fields},
    {60, "CDNSKEY", "RFC 7344 §3.2", "The key that the child wants a DS for.", key_fields},
    {61, "OPENPGPKEY", "RFC 7929 §2.1", "The OpenPGP key of a mailbox.", base64_fields},
    {62, "CSYNC", "RFC 7477 §2.1", "Which records the parent should copy from the child.", FIELDS(
        FIELD("serial", u32), FIELD("flags", u16), FIELD("types", types, FIELD_OPTIONAL))},
    {63, "ZONEMD", "RFC 8976 §2.2", "A digest of the whole zone.", FIELDS(
        FIELD("serial", u32), FIELD("scheme", u8), FIELD("hash algorithm", u8),
        FIELD("digest", hex))},
    {64, "SVCB", "RFC 9460 §2.2", "Where and how to reach a service.", service_fields},
    {65, "HTTPS", "RFC 9460 §9", "Where and how to reach a web site.", service_fields},
    {66, "DSYNC", "RFC 9859 §2", "Where a child tells its parent of a change.", FIELDS(
        FIELD("type", type), FIELD("scheme", sync_scheme), FIELD("port", u16),
        FIELD("target", name, FIELD_KEEP_CASE))},
    {67, "HHIT", "draft-ietf-drip-registries", "The identity tag of a drone.", base64_fields},
    {68, "BRID", "draft-ietf-drip-registries", "The broadcast ID of a drone.", base64_fields},
    {99, "SPF", "RFC 4408 §3.1.1", "Who may send the owner's mail; now kept in TXT.", text_fields},
    {100, "UINFO", "IANA", "Reserved.", NULL},
    {101, "UID", "IANA", "Reserved.", NULL},
    {102, "GID", "IANA", "Reserved.", NULL},
    {103, "UNSPEC", "IANA", "Reserved.", NULL},
    {104, "NID", "RFC 6742 §2.1", "An ILNP node identifier.",
     FIELDS(FIELD("preference", u16), FIELD("node", locator))},
    {105, "L32", "RFC 6742 §2.2", "A 32-bit ILNP locator.",
     FIELDS(FIELD("preference", u16), FIELD("locator", ipv4))},
    {106, "L64", "RFC 6742 §2.3", "A 64-bit ILNP locator.",
     FIELDS(FIELD("preference", u16), FIELD("locator", locator))},
    {107, "LP", "RFC 6742 §2.4", "The name that holds the owner's ILNP locators.",
     FIELDS(FIELD("preference", u16), FIELD("name", name, FIELD_KEEP_CASE))},
    {108, "EUI48", "RFC 7043 §3.1", "A 48-bit link address.", FIELDS(FIELD("address", eui48))},
    {109, "EUI64", "RFC 7043 §4.1", "A 64-bit link address.", FIELDS(FIELD("address", eui64))},
    {249, "TKEY", "RFC 2930 §2", "Agrees on a shared secret for TSIG.", FIELDS(
        FIELD("algorithm", name, FIELD_KEEP_CASE), FIELD("inception", unix_time),
        FIELD("expiration", unix_time),
        FIELD("mode", u16, 0, "2 is Diffie-Hellman, 3 is GSS-API, and 5 deletes the key."),
        FIELD("error", tsig_error), FIELD("key", sized_base64), FIELD("other data", sized_base64))},
    {250, "TSIG", "RFC 8945 §4.2", "Signs this message with the secret that the owner names.", FIELDS(
        FIELD("algorithm", name, FIELD_KEEP_CASE, "How the MAC is made."),
        FIELD("time signed", long_time, 0, "The sender's clock."),
        FIELD("fudge", u16, 0, "By how many seconds the clocks may differ."),
        FIELD("MAC", sized_base64, 0, "Can be checked only by those who hold the secret."),
        FIELD("original ID", u16, 0, "The message's ID when it was signed."),
        FIELD("error", tsig_error, 0, "Why the request's TSIG was refused, if it was."),
        FIELD("other data", sized_base64, 0, "With BADTIME, the server's clock."))},
    {251, "IXFR", "RFC 1995 §3", "Asks for the changes to a zone.", NULL},
    {252, "AXFR", "RFC 5936 §2.1", "Asks for a whole zone.", NULL},
    {253, "MAILB", "RFC 1035 §3.2.3", "Asks for MB, MG and MR.", NULL},
    {254, "MAILA", "RFC 1035 §3.2.3", "Asks for MD and MF.", NULL},
    {255, "ANY", "RFC 1035 §3.2.3", "Stands for every type.", NULL},
    {256, "URI", "RFC 7553 §4.5", "The URI of a service.",
     FIELDS(FIELD("priority", u16), FIELD("weight", u16), FIELD("target", long_string))},
    {257, "CAA", "RFC 8659 §4.1", "Which authorities may issue certificates for the owner.",
     FIELDS(FIELD("flags", u8), FIELD("tag", tag), FIELD("value", long_string))},
    {258, "AVC", "IANA", "Describes an application to the network.", text_fields},
    {259, "DOA", "draft-durand-doa-over-dns", "A digital object.", FIELDS(
        FIELD("enterprise", u32), FIELD("type", u32), FIELD("location", u8),
        FIELD("media type", string), FIELD("data", base64_or_dash))},
    {260, "AMTRELAY", "RFC 8777 §4.2", "A relay for a multicast source.", FIELDS(
        FIELD("precedence", u8), FIELD("discovery and type", relay_type), FIELD("relay", gateway))},
    {261, "RESINFO", "RFC 9606 §4", "What a resolver does.", text_fields},
    {262, "WALLET", "IANA", "The address of a wallet.", text_fields},
    {32768, "TA", "IANA", "A trust anchor, in the form of a DS.", ds_fields},
    {32769, "DLV", "RFC 4431 §2", "A DS kept outside the parent zone; now historic.", ds_fields},
};

/* RFC 1034 §3.6: the one type whose layout depends on its class. */
static const struct field chaos_address_fields[] = {
    FIELD("network", name, FIELD_KEEP_CASE, "The name of a Chaosnet.", "RFC 1034 §3.6"),
    FIELD("address", octal, 0, "The owner's address on it, in octal.", "RFC 1034 §3.6"), {0},
};
// clang-format on

static_assert(COUNT_OF(rows) < UINT8_MAX, "row_after must be widened");

/* For each code, 1 more than the index of its row, or 0. */
static uint8_t row_after[UINT16_MAX + 1];
static struct type_outline outlines[1 + COUNT_OF(rows)]; /* by row_after */
static struct type_outline chaos_address_outline;

static void outline_tail(struct type_outline *outline)
{
    const struct field *field = outline->variable;
    for (; field->codec == &codec_name; field++)
        outline->name_count++;
    for (; field->codec != NULL && field->codec->size > 0; field++)
        outline->tail_size += field->codec->size;
    outline->is_open_ended =
        field->codec != NULL && field->codec->skip == NULL && field->codec->defects == NULL;
    outline->is_regular = field[outline->is_open_ended].codec == NULL;
}

static struct type_outline outline_of(const struct field *fields)
{
    struct type_outline outline = {.fields = fields, .variable = fields};
    for (const struct field *field = fields; field != NULL && field->codec != NULL; field++) {
        outline.has_names |= field->codec == &codec_name;
        if (outline.variable == field && field->codec->size > 0) {
            outline.fixed_size += field->codec->size;
            outline.variable++;
        }
    }
    if (fields != NULL)
        outline_tail(&outline);
    return outline;
}

__attribute__((constructor)) static void index_rows(void)
{
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        row_after[rows[i].code] = (uint8_t)(i + 1);
        outlines[i + 1] = outline_of(rows[i].fields);
    }
    chaos_address_outline = outline_of(chaos_address_fields);
}

const struct type_row *type_table_find(uint16_t code)
{
    return row_after[code] != 0 ? &rows[row_after[code] - 1] : NULL;
}

const struct type_outline *type_table_outline(uint16_t code, uint16_t rclass)
{
    return rclass == CLASS_CH && code == TYPE_A ? &chaos_address_outline
                                                : &outlines[row_after[code]];
}

const struct type_row *type_table_row(size_t index)
{
    return index < COUNT_OF(rows) ? &rows[index] : NULL;
}
