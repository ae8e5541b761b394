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

/* Up to four ids are packed into the number, 16 bits each. No symptom has the id 0. Once the table
 * has dropped symptoms, an id may have had several owners, so the era takes the top place. */
uint64_t symptom_ids_dated(uint64_t symptom_ids, uint16_t era)
{
    if (era == 0 || symptom_ids == 0)
        return symptom_ids;
    const uint64_t first_three = symptom_ids >> 48 != 0 ? symptom_ids >> 16 : symptom_ids;
    return (uint64_t)(SYMPTOM_ERA_FLAG | era) << 48 | first_three;
}

bool incident_includes(const struct incident *incident, uint64_t symptom_ids)
{
    const uint64_t top = symptom_ids >> 48;
    const uint64_t era = top >= SYMPTOM_ERA_FLAG ? top - SYMPTOM_ERA_FLAG : 0;
    for (; symptom_ids != 0; symptom_ids >>= 16) {
        for (size_t i = 0; i < incident->symptom_count; i++) {
            const struct symptom *symptom = incident->symptoms[i];
            if (symptom->id == (uint16_t)symptom_ids && symptom->era <= era)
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

uint64_t server_errors(const struct server_summary *server)
{
    uint64_t errors = 0;
    for (size_t i = 0; i < SUMMARY_RCODES; i++)
        errors += i != RCODE_NOERROR && i != RCODE_NXDOMAIN ? server->rcodes[i] : 0;
    return errors;
}

uint64_t server_failures(const struct server_summary *server)
{
    return server->timeouts + server_errors(server);
}
