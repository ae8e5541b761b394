#include "analyze/history/signed_claims.h"

#include "base/prefetch.h"

struct name_claims *signed_claims_of_name(struct signed_claims *claims, uint64_t name)
{
    struct name_claims *row = &claims->names[name % CLAIM_NAMES];
    if (row->name != name)
        *row = (struct name_claims){.name = name};
    return row;
}

struct zone_claims *signed_claims_of_zone(struct signed_claims *claims, uint64_t zone)
{
    struct zone_claims *row = &claims->zones[zone % CLAIM_ZONES];
    if (row->zone != zone)
        *row = (struct zone_claims){.zone = zone};
    return row;
}

void signed_claims_prefetch(const struct signed_claims *claims, const struct reply *reply)
{
    if (!(reply->traits & TRAIT_SIGNATURES_VALID))
        return;
    prefetch_to_write(&claims->names[reply->name % CLAIM_NAMES], sizeof(struct name_claims));
    prefetch_to_write(&claims->zones[reply->zone_key % CLAIM_ZONES], sizeof(struct zone_claims));
}
