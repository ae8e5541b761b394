#include "analyze/summary/summary.h"

#include <stdlib.h>

#include "analyze/summary/tally.h"
#include "decode/dnssec.h"
#include "decode/name.h"

void summary_destroy(struct summary *summary)
{
    if (summary == NULL)
        return;
    arena_free(&summary->arena);
    free(summary);
}

static int find_zone(const void *name, const void *zone)
{
    return name_compare(name, ((const struct zone_summary *)zone)->name);
}

const struct zone_summary *summary_find_zone(const struct summary *summary, const uint8_t *name)
{
    return bsearch(name, summary->zones, summary->zone_count, sizeof *summary->zones, find_zone);
}

/* Up to four ids are packed into the number, 16 bits each. No symptom has the id 0. */
bool incident_includes(const struct incident *incident, uint64_t symptom_ids)
{
    for (; symptom_ids != 0; symptom_ids >>= 16) {
        for (size_t i = 0; i < incident->symptom_count; i++) {
            if (incident->symptoms[i]->id == (uint16_t)symptom_ids)
                return true;
        }
    }
    return false;
}

static const char nsid_format[] = "%s (NSID %s)";

void node_print(struct text *out, const struct node *node)
{
    address_print(out, &node->address);
    if (node->nsid[0] != '\0')
        text_printf(out, nsid_format, "", node->nsid);
}

sentence node_string(struct arena *arena, const struct node *node)
{
    sentence address = sentence_address(arena, &node->address);
    return node->nsid[0] != '\0' ? arena_printf(arena, nsid_format, address, node->nsid) : address;
}

void incident_print_subject(struct text *out, const struct incident *incident)
{
    const bool has_node = node_is_known(&incident->node);
    if (incident->zone != NULL) {
        name_print(out, incident->zone);
        text_put(out, has_node ? " at " : "");
    }
    if (has_node)
        node_print(out, &incident->node);
    else if (incident->zone == NULL)
        text_put(out, incident->code == FINDING_CLOCK_SUSPECT ? "the clock" : "various sources");
}

struct tally key_use_total(const struct key_use *key)
{
    struct tally total = key->passed;
    tally_merge(&total, &key->failed);
    tally_merge(&total, &key->unchecked);
    return total;
}

const char *key_use_role(const struct key_use *key)
{
    if (!key->published)
        return "not seen";
    if (key->flags & KEY_FLAG_REVOKE)
        return "revoked";
    return key->flags & KEY_FLAG_SEP ? "KSK" : "ZSK";
}
