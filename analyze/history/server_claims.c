#include "analyze/history/server_claims.h"

#include "base/prefetch.h"

enum {
    /* Seconds. Names come and go, so only claims this close together contradict each other. */
    CLAIM_LIFE = 30,
    USUAL_ZONE_LABELS = 2,
};

/* The types that are most asked for have a bit each, and the rest share one. */
static uint16_t claim_type_bit(uint16_t type)
{
    static const uint16_t common[] = {TYPE_A,   TYPE_AAAA, TYPE_HTTPS, TYPE_NS,    TYPE_MX,
                                      TYPE_TXT, TYPE_PTR,  TYPE_SOA,   TYPE_CNAME, TYPE_SRV};
    size_t bit = 0;
    while (bit < COUNT_OF(common) && common[bit] != type)
        bit++;
    return (uint16_t)(1U << bit);
}

const uint8_t *claim_ancestors(const struct reply *reply, size_t *count)
{
    const uint8_t *qname = reply->observation->message.qname;
    const size_t zone = reply->zone != NULL ? name_labels(reply->zone) : USUAL_ZONE_LABELS;
    const size_t labels = name_labels(qname);
    *count = labels > zone + 1 ? MIN_OF(labels - zone - 1, ANCESTORS_MAX) : 0;
    return *count > 0 ? name_suffix(qname, zone + *count) : NULL;
}

static uint64_t key_of(const struct reply *reply, uint64_t name)
{
    uint64_t halves[2];
    memcpy(halves, reply->node.address.bytes, sizeof halves);
    return name + ((halves[0] + halves[1]) * UINT64_C(0x9e3779b97f4a7c15) >> 16);
}

static uint32_t second_of(const struct reply *reply)
{
    return (uint32_t)(reply->time / SECOND);
}

static bool is_fresh(const struct server_claim *claim, const struct reply *reply)
{
    return claim->frame != FRAME_NONE && second_of(reply) - claim->second <= CLAIM_LIFE;
}

const struct server_claim *server_claims_find(const struct server_claims *claims,
                                              const struct reply *reply, uint64_t name,
                                              enum claim_kind kind)
{
    const uint64_t key = key_of(reply, name);
    const struct server_claim_row *row = &claims->rows[key % SERVER_CLAIM_NAMES];
    return row->key == key && is_fresh(&row->said[kind], reply) ? &row->said[kind] : NULL;
}

const struct server_claim *server_claims_for_other_type(const struct server_claims *claims,
                                                        const struct reply *reply,
                                                        enum claim_kind earlier,
                                                        enum claim_kind now)
{
    const struct server_claim *claim = server_claims_find(claims, reply, reply->name, earlier);
    if (claim == NULL)
        return NULL;
    const struct server_claim *alike = server_claims_find(claims, reply, reply->name, now);
    const uint16_t type = claim_type_bit(reply->observation->message.qtype);
    return claim->types & (type | (alike != NULL ? alike->types : 0)) ? NULL : claim;
}

void server_claims_prefetch(const struct server_claims *claims, const struct reply *reply)
{
    if (reply->traits & TRAIT_SAYS)
        prefetch_to_write(&claims->rows[key_of(reply, reply->name) % SERVER_CLAIM_NAMES],
                          sizeof(struct server_claim_row));
}

static void note(struct server_claims *claims, const struct reply *reply, uint64_t name,
                 enum claim_kind kind)
{
    const uint64_t key = key_of(reply, name);
    struct server_claim_row *row = &claims->rows[key % SERVER_CLAIM_NAMES];
    if (row->key != key)
        *row = (struct server_claim_row){.key = key};
    struct server_claim *claim = &row->said[kind];
    const uint16_t type = reply->observation->message.qtype;
    const uint16_t types = is_fresh(claim, reply) ? claim->types : 0;
    *claim = (struct server_claim){reply->observation->event.frame, second_of(reply), type,
                                   (uint16_t)(types | claim_type_bit(type))};
}

void server_claims_note_reply(struct server_claims *claims, const struct reply *reply)
{
    const enum claim_kind kind = reply->said;
    if (kind == SAID_NOTHING)
        return;
    note(claims, reply, reply->name, kind);
    size_t count = 0;
    const uint8_t *name = kind != SAID_NXDOMAIN ? claim_ancestors(reply, &count) : NULL;
    for (; count > 0; count--, name = name_parent(name))
        note(claims, reply, name_key(name), SAID_BELOW);
}
