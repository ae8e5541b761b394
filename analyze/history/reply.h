/* A response under diagnosis, with the facts that many checks need worked out once. */
#pragma once

#include "analyze/observation.h"
#include "analyze/summary/summary.h"
#include "base/text.h"
#include "decode/name.h"

enum {
    NSID_SIZE_MAX = 64, /* octets; the rest tells no nodes apart */
};

/* What sort of message it is. A check says in these terms which messages it wants. */
enum trait {
    TRAIT_LOOKUP = 1 << 0,   /* it has a question, the opcode is QUERY, and it is not multicast */
    TRAIT_DOUBTFUL = 1 << 1, /* a second or unasked-for reply, which may be forged */
    TRAIT_RESOLVER = 1 << 2, /* RD and RA: the sender is a resolver or forwarder */
    TRAIT_AA = 1 << 3,
    TRAIT_TC = 1 << 4,
    TRAIT_AD = 1 << 5,
    TRAIT_TCP = 1 << 6,
    TRAIT_EDE = 1 << 7,
    TRAIT_BLOCKED = 1 << 8, /* the answer is a resolver's own, by its policy */
    TRAIT_ANSWERS = 1 << 9, /* as `answers` */
    TRAIT_SERVFAIL = 1 << 10,
    TRAIT_HAS_ERROR = 1 << 11, /* as `has_error` */
    TRAIT_UNSIGNED = 1 << 12,  /* it has no signatures */
    TRAIT_SIGNATURES_VALID = 1 << 13,
    TRAIT_SECURE = 1 << 14,
    TRAIT_INSECURE = 1 << 15,
    TRAIT_INDETERMINATE = 1 << 16,
    TRAIT_BOGUS = 1 << 17,
    /* An answer or denial with AA, from no resolver, and not doubtful or blocked. */
    TRAIT_AUTHORITATIVE = 1 << 18,
    TRAIT_REFERRAL = 1 << 19,
    TRAIT_NEGATIVE = 1 << 20,   /* NXDOMAIN or NODATA, perhaps after an alias */
    TRAIT_ALIAS = 1 << 21,      /* the answer begins with a CNAME or DNAME */
    TRAIT_SAYS = 1 << 22,       /* `said` is something */
    TRAIT_ADDRESS = 1 << 23,    /* the question is for A or AAAA */
    TRAIT_ABOUT_KEYS = 1 << 24, /* it is for DS, DNSKEY, CDS or CDNSKEY */
};

/* What an authoritative server says of a name. */
enum claim_kind {
    SAID_DATA,     /* an RRset that may not stand beside a CNAME */
    SAID_CNAME,    /* the name's own, not one made from a DNAME */
    SAID_NXDOMAIN, /* of the name itself, not of an alias's target */
    SAID_BELOW,    /* data or a CNAME at a name below it */
    SAID_NOTHING,
};

struct reply {
    struct observation *observation;
    struct arena *arena;
    struct node node;    /* the sender */
    uint64_t name;       /* the question's name_key */
    const uint8_t *zone; /* that it speaks for, or NULL */
    uint64_t zone_key;
    timestamp time;
    uint32_t traits;      /* of enum trait */
    enum claim_kind said; /* of the question's name, if it is authoritative */
    int32_t reason;       /* its first EDE, or EDE_NONE */
    int32_t ede;          /* the first that tells of a DNSSEC failure, or EDE_NONE */
    int32_t block;        /* the first that tells of blocking, or EDE_NONE */
    uint16_t keys;        /* a hash of the key set that it answers with, or 0 */
    bool has_error;       /* among the findings that it came with */
    bool answers;         /* data or a denial: no referral, error or truncation */
};

/* `nsid` is a scratch buffer. */
void reply_read(struct reply *reply, struct observation *observation, struct text *nsid,
                struct arena *arena);

/* For a finding that cites this response and blames its sender, and a copy of `zone` if that is not
 * NULL. */
struct finding_site on_reply(const struct reply *reply, const uint8_t *zone);
/* Raises a finding against the sender. `claim` completes "192.0.2.1 answered www.example. A". */
struct finding *reply_accuse(const struct reply *reply, enum finding_code code, sentence claim);
/* The same, against a zone too, if that is not NULL. */
struct finding *reply_accuse_zone(const struct reply *reply, enum finding_code code,
                                  const uint8_t *zone, sentence claim);
/* Names one upstream frame as the reason for the response and its finding. */
void reply_point_upstream(const struct reply *reply, struct finding *finding, frame_id frame);
const struct finding *reply_find(const struct reply *reply, enum finding_code code);
/* Whether the fault is in this response's own records, and not in a link that it hangs on. */
bool reply_owns(const struct reply *reply, const struct finding *finding);

/* The sum of the 32-bit words of the addresses that it answers with. It does not depend on their
 * order, and is enough to tell whether a resolver changed them. */
uint32_t reply_address_sum(const struct reply *reply);

/* A second or unasked-for reply may be forged, so it counts against no zone and no server. */
static inline bool reply_is_doubtful(const struct reply *reply)
{
    return (reply->traits & TRAIT_DOUBTFUL) != 0;
}

static inline bool is_lookup(const struct observation *observation)
{
    return observation->message.qname != NULL && observation->message.opcode == OPCODE_QUERY &&
           !observation->exchange.multicast;
}

static inline bool reply_had_do(const struct reply *reply)
{
    const struct observation *observation = reply->observation;
    return observation->exchange.matched ? observation->exchange.query_dnssec_ok
                                         : observation->message.edns.dnssec_ok;
}

uint64_t node_key(const struct node *node);

static inline uint64_t reply_question(const struct reply *reply)
{
    return question_key(reply->name, reply->observation->message.qtype);
}

/* A resolution that is under way uses a record whatever its TTL, so each is kept for a minute. */
static inline timestamp in_use_until(timestamp seen, uint32_t ttl)
{
    return seen + MAX_OF(ttl, 60) * SECOND;
}

static inline bool record_has_data(const struct record *record)
{
    return record->rdata_size > 0 && !(record->defects & DEFECT_RDATA);
}

/* RFC 2181 §10.1 and RFC 4035 §2.5, besides signatures. */
static inline bool type_may_stand_beside_cname(uint16_t type)
{
    return type == TYPE_CNAME || type == TYPE_NSEC || type == TYPE_NXT || type == TYPE_KEY;
}

/* The name whose zone answers the question. A DS belongs to the parent (RFC 4035 §2.4). */
static inline const uint8_t *reply_home(const struct reply *reply)
{
    const struct message *message = &reply->observation->message;
    return message->qtype == TYPE_DS && message->qname[0] != 0 ? name_parent(message->qname)
                                                               : message->qname;
}

/* The first NS RRset at or above the question's name, or NULL. */
const struct rrset *reply_ns_set(const struct reply *reply);
/* The first NS record at or above the question's name, or else such a SOA; or NULL. */
const struct record *reply_apex_record(const struct reply *reply);
/* The zone that holds the question's name, by the signer or by such a record; or NULL. */
const uint8_t *reply_apex(const struct reply *reply);

/* For the words of a finding. */
const char *question_string(struct arena *arena, const uint8_t *name, uint16_t type);
/* "EDE 7 (Signature Expired)". */
const char *ede_string(struct arena *arena, int32_t code);
/* " and EDE 7 (Signature Expired)", or "" for EDE_NONE. */
const char *and_ede_string(struct arena *arena, int32_t code);
