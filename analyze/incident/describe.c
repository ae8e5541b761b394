#include "analyze/incident/describe.h"

#include <inttypes.h>
#include <stdlib.h>

#include "analyze/summary/tally.h"
#include "decode/dnssec.h"
#include "decode/name.h"

enum {
    INCIDENT_SERVERS_MAX = 64,
    KEY_PATTERN_NAMES_MIN = 3, /* with fewer, one bad record may be all there is to it */
};

/* A SERVFAIL that was put down to the cause afterwards adds to its counts, and to nothing else. */
static bool is_unexplained(const struct symptom *symptom)
{
    return symptom->code == FINDING_UPSTREAM_UNEXPLAINED;
}

static bool is_claim(const struct symptom *symptom)
{
    return finding_family(symptom->code) == FINDING_RESOLVER_SAYS_BOGUS;
}

/* The symptom that shows the cause best gives the incident its code and example. In order: the more
 * severe; a fault before a SERVFAIL; the resolver's link before the servers beyond it; proof before
 * a claim; bad data before an unreachable server; a missing delegation before what follows from it;
 * why a server failed before that it did; the key set before one RRset; the earlier. */
static bool is_better_example(const struct symptom *a, const struct symptom *b)
{
    if (a->severity != b->severity)
        return a->severity > b->severity;
    if (is_unexplained(a) != is_unexplained(b))
        return is_unexplained(b);
    if ((a->code == FINDING_UPLINK_DOWN) != (b->code == FINDING_UPLINK_DOWN))
        return a->code == FINDING_UPLINK_DOWN;
    if (is_claim(a) != is_claim(b))
        return is_claim(b);
    if (blame_is_unreachable(a->code) != blame_is_unreachable(b->code))
        return blame_is_unreachable(b->code);
    if ((a->code == FINDING_DELEGATION_MISSING) != (b->code == FINDING_DELEGATION_MISSING))
        return a->code == FINDING_DELEGATION_MISSING;
    if (blame_is_vague(a->code) != blame_is_vague(b->code))
        return blame_is_vague(b->code);
    if (a->whole_zone != b->whole_zone)
        return a->whole_zone;
    return a->impact.responses.first < b->impact.responses.first;
}

static const struct symptom *principal_symptom(const struct cause *cause)
{
    const struct symptom *best = cause->symptoms[0];
    for (size_t i = 1; i < cause->count; i++) {
        if (is_better_example(cause->symptoms[i], best))
            best = cause->symptoms[i];
    }
    return best;
}

static int by_name(const void *a, const void *b)
{
    return name_compare(*(const uint8_t *const *)a, *(const uint8_t *const *)b);
}

static void list_zones(struct incident *incident, const struct summary_tables *tables,
                       struct arena *arena)
{
    const uint8_t **zones =
        (const uint8_t **)arena_zeroed(arena, incident->symptom_count, sizeof *zones);
    size_t count = 0;
    for (size_t i = 0; i < incident->symptom_count; i++) {
        zones[count] = blame_zone(tables, incident->symptoms[i]);
        count += zones[count] != NULL;
    }
    qsort((void *)zones, count, sizeof *zones, by_name);
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || !name_equal(zones[i], zones[incident->zone_count - 1]))
            zones[incident->zone_count++] = zones[i];
    }
    incident->zones = zones;
}

/* One response may count for several symptoms of a cause, as when two dead servers are charged with
 * one SERVFAIL. `shared` says how many did, so that each is counted once. */
static void add_up(struct incident *incident, const struct cause *cause, struct arena *arena)
{
    uint64_t shared = 0;
    uint64_t greatest = 0;
    for (size_t i = 0; i < cause->count; i++) {
        const struct symptom *symptom = cause->symptoms[i];
        impact_merge(&incident->impact, &symptom->impact, 0, arena);
        if (blame_is_unreachable(symptom->code))
            incident->impact.servfails -= MIN_OF(symptom->shared, symptom->impact.servfails);
        if (blame_is_unreachable(symptom->code) || cause->blame != BLAME_ZONE)
            shared += symptom->shared;
        greatest = MAX_OF(greatest, symptom->impact.responses.count);
    }
    struct tally *responses = &incident->impact.responses;
    responses->count = MAX_OF(responses->count - MIN_OF(shared, responses->count), greatest);
}

/* Sets `*node` to the node that failed first, and returns whether it is the only one. Resolvers
 * count only if no authoritative server failed, since they repeat what they were served. */
static bool find_node(const struct cause *cause, struct node *node)
{
    const bool all_unexplained = is_unexplained(principal_symptom(cause));
    const struct symptom *first = NULL;
    bool alone = false;
    for (size_t i = 0; i < cause->count; i++) {
        const struct symptom *symptom = cause->symptoms[i];
        if (!node_is_known(&symptom->node) || is_unexplained(symptom) != all_unexplained)
            continue;
        if (first == NULL || symptom->node.recursive < first->node.recursive) {
            first = symptom;
            alone = true;
        } else if (symptom->node.recursive == first->node.recursive) {
            alone &= node_equal(&symptom->node, &first->node);
            first = symptom->example.time < first->example.time ? symptom : first;
        }
    }
    *node = first != NULL ? first->node : node_none;
    return alone;
}

static void name_subject(struct incident *incident, const struct cause *cause)
{
    if (incident->code == FINDING_UPLINK_DOWN) {
        incident->node = principal_symptom(cause)->node;
        return;
    }
    const bool of_node = cause->blame == BLAME_NODE || cause->blame == BLAME_FORWARDER ||
                         blame_is_unreachable(incident->code) || incident->zone_count == 0;
    if (incident->zone_count == 1 && cause->blame != BLAME_FORWARDER && cause->blame != BLAME_CLOCK)
        incident->zone = incident->zones[0];
    else if (incident->code == FINDING_DELEGATION_MISSING) /* the parent, not its children */
        incident->zone = principal_symptom(cause)->zone;
    struct node node = node_none;
    if (of_node && (find_node(cause, &node) || incident->zone == NULL))
        incident->node = node;
}

static int by_failures(const void *left, const void *right)
{
    const struct server_use *a = left;
    const struct server_use *b = right;
    const int order = COMPARE(b->failed.count, a->failed.count);
    return order != 0 ? order : node_compare(&a->node, &b->node);
}

static void add_server(struct server_use *servers, size_t *count, const struct server_use *use)
{
    size_t place = 0;
    while (place < *count && !node_equal(&servers[place].node, &use->node))
        place++;
    if (place < *count) {
        tally_merge(&servers[place].passed, &use->passed);
        tally_merge(&servers[place].failed, &use->failed);
        const timestamp recovered = MAX_OF(servers[place].recovered, use->recovered);
        servers[place].recovered = recovered > servers[place].failed.last ? recovered : 0;
    } else if (place < INCIDENT_SERVERS_MAX) {
        servers[(*count)++] = *use;
    }
}

static void list_servers_and_keys(struct incident *incident, struct summary *summary)
{
    const bool unreachable = blame_is_unreachable(incident->code);
    struct server_use servers[INCIDENT_SERVERS_MAX];
    size_t count = 0;
    for (size_t i = 0; i < incident->zone_count; i++) {
        const struct zone_summary *zone = summary_find_zone(summary, incident->zones[i]);
        for (size_t each = 0; zone != NULL && each < zone->server_count; each++)
            add_server(servers, &count, &zone->servers[each]);
        if (zone != NULL && incident->zone != NULL) {
            incident->keys = zone->keys;
            incident->key_count = unreachable ? 0 : zone->key_count;
        }
    }
    /* A server that cannot be reached sends nothing to count, so its SERVFAILs count instead. */
    for (size_t i = 0; unreachable && i < incident->symptom_count; i++) {
        const struct symptom *symptom = incident->symptoms[i];
        if (!is_unexplained(symptom) && node_is_known(&symptom->node))
            add_server(
                servers, &count,
                &(struct server_use){.node = symptom->node, .failed = symptom->impact.responses});
    }
    qsort(servers, count, sizeof *servers, by_failures);
    incident->servers = arena_copy(&summary->arena, servers, count * sizeof *servers);
    incident->server_count = count;
}

/* When something that had failed was next seen to work. */
static timestamp next_success(const struct symptom *symptom, const struct cause *cause,
                              const struct summary *summary)
{
    const struct zone_summary *zone =
        symptom->zone ? summary_find_zone(summary, symptom->zone) : NULL;
    if (zone != NULL && (cause->blame == BLAME_NODE || cause->blame == BLAME_FORWARDER)) {
        for (size_t i = 0; i < zone->server_count; i++) {
            if (node_equal(&zone->servers[i].node, &symptom->node))
                return zone->servers[i].recovered;
        }
        return 0;
    }
    return zone != NULL && symptom->whole_zone ? zone->recovered : symptom->recovered;
}

/* A fault that comes and goes has ended only if it stayed away for longer than it used to. */
static timestamp find_end(const struct incident *incident, const struct cause *cause,
                          const struct summary *summary)
{
    const struct tally *failed = &incident->impact.responses;
    const uint64_t usual_gap = (uint64_t)(failed->last - failed->first) / MAX_OF(failed->count, 1);
    const timestamp quiet = summary->totals.last - failed->last;
    if (quiet < SECOND || (uint64_t)quiet < 2 * usual_gap)
        return 0;
    timestamp end = 0;
    for (size_t i = 0; i < cause->count; i++) {
        const timestamp success = next_success(cause->symptoms[i], cause, summary);
        if (success > failed->last && (end == 0 || success < end))
            end = success;
    }
    return end;
}

static void print_zones(struct text *out, const struct incident *incident)
{
    if (incident->zone_count == 1 && name_labels(incident->zones[0]) == 0)
        text_put(out, "the root");
    else if (incident->zone_count == 1)
        name_print(out, incident->zones[0]);
    else
        text_printf(out, "%zu zones", incident->zone_count);
}

static void describe_clock(struct text *out, struct incident *incident, struct arena *arena)
{
    struct symptom worst = {0};
    for (size_t i = 0; i < incident->symptom_count; i++)
        symptom_add_shift(&worst, incident->symptoms[i]->shift);
    const bool ahead = worst.shift < 0;
    text_put(out, "the signatures of ");
    print_zones(out, incident);
    text_printf(out, " are all %s, so the capture's clock seems to be %s by at least ",
                ahead ? "expired" : "not yet valid", ahead ? "ahead" : "behind");
    timestamp_print_span(out, worst.shift);
    incident->hint = arena_printf(arena,
                                  "Check the clock of the capturing machine. To correct for it, "
                                  "add --time-offset=%c%lldh or more.",
                                  ahead ? '-' : '+', llabs(worst.shift) / 3600 + 1);
}

static void describe_forwarder(struct text *out, const struct incident *incident,
                               struct arena *arena)
{
    text_put(out, node_string(arena, &incident->node));
    text_put(out, " answers with no RRSIG for ");
    print_zones(out, incident);
    text_put(out, ", which the capture shows to be signed, though DO was set");
}

static void describe_node(struct text *out, const struct incident *incident,
                          const struct symptom *principal, struct arena *arena)
{
    size_t sound = 0;
    for (size_t i = 0; i < incident->server_count; i++)
        sound += incident->servers[i].failed.count == 0;
    if (node_is_known(&incident->node))
        text_put(out, node_string(arena, &incident->node));
    else
        text_put(out, "more than one server");
    text_put(out, " fails for ");
    print_zones(out, incident);
    text_printf(out, " (%s), while %zu other %s", finding_kind(principal->code)->brief, sound,
                sound == 1 ? "server holds" : "servers hold");
}

/* A key that signs the zone's data says more than one that signs only its key set. */
static uint64_t key_weight(const struct key_use *key)
{
    return key->failed.count > 0 || key->passed.count == 0 ? 0 : 1 + !(key->flags & KEY_FLAG_SEP);
}

/* Says how the failures fall on the keys. False if they show no pattern. */
static bool describe_keys(struct text *out, const struct incident *incident)
{
    const struct key_use *bad = NULL;
    const struct key_use *good = NULL;
    for (size_t i = 0; i < incident->key_count; i++) {
        const struct key_use *key = &incident->keys[i];
        if (key->failed.count > (bad ? bad->failed.count : 1))
            bad = key;
        if (key_weight(key) > (good ? key_weight(good) : 0))
            good = key;
    }
    if (bad == NULL || distinct_count(&incident->impact.names) < KEY_PATTERN_NAMES_MIN)
        return false;
    if (bad->passed.count == 0)
        text_printf(out, "every signature by key %u fails (%" PRIu64 " seen)", bad->tag,
                    bad->failed.count);
    else
        text_printf(out, "%" PRIu64 " of %" PRIu64 " signatures by key %u do not verify",
                    bad->failed.count, bad->failed.count + bad->passed.count, bad->tag);
    if (good != NULL)
        text_printf(out, ", while those by key %u hold", good->tag);
    return true;
}

/* Whether records that fail were seen, but only as resolvers handed them on. An anchor that does
 * not fit is neither's fault, and has a hint of its own. */
static bool is_seen_only_at_resolvers(const struct cause *cause, const struct symptom *principal)
{
    if (cause->blame != BLAME_ZONE || principal->severity != SEVERITY_ERROR ||
        principal->zone == NULL || principal->example.row_count == 0 ||
        principal->example.hint != NULL)
        return false;
    bool seen = false;
    for (size_t i = 0; i < cause->count; i++) {
        const struct node *node = &cause->symptoms[i]->node;
        if (node_is_known(node) && !node->recursive)
            return false;
        seen |= node_is_known(node) && !is_unexplained(cause->symptoms[i]);
    }
    return seen;
}

static void describe_delay(struct text *out, const struct impact *impact)
{
    text_printf(out, "; that held up %" PRIu64 " %s by %.1f ms%s", impact->delayed,
                impact->delayed == 1 ? "query" : "queries",
                (double)impact->delay_us / (double)impact->delayed / 1000,
                impact->delayed == 1 ? "" : " on average");
}

static void put_in_words(struct incident *incident, const struct cause *cause,
                         const struct symptom *principal, struct arena *arena)
{
    struct text out = {0};
    if (cause->blame == BLAME_CLOCK)
        describe_clock(&out, incident, arena);
    else if (cause->blame == BLAME_FORWARDER)
        describe_forwarder(&out, incident, arena);
    else if (cause->blame == BLAME_NODE)
        describe_node(&out, incident, principal, arena);
    else if (incident->code != FINDING_RRSIG_INVALID || !describe_keys(&out, incident))
        text_put(&out, principal->example.message);
    if (incident->severity == SEVERITY_WARNING && incident->impact.delayed > 0)
        describe_delay(&out, &incident->impact);
    if (is_seen_only_at_resolvers(cause, principal)) {
        text_put(&out, "; only a resolver's answers show this, so the fault is in the zone or in "
                       "the resolver");
        incident->hint = arena_printf(arena,
                                      "Ask the zone's servers directly. If they answer well, the "
                                      "fault is the resolver's. If not: %s",
                                      incident->hint);
    }
    incident->message = arena_finish_text(arena, &out);
}

struct incident describe_cause(const struct cause *cause, const struct summary_tables *tables,
                               struct summary *summary)
{
    const struct symptom *principal = principal_symptom(cause);
    const bool plain = cause->blame == BLAME_ZONE;
    const enum finding_code code = plain ? principal->code : blame_code(cause->blame);
    struct incident incident = {
        .code = code,
        .severity = plain ? MAX_OF(principal->severity, SEVERITY_WARNING) : SEVERITY_ERROR,
        .node = node_none,
        .date = cause->blame == BLAME_CLOCK ? 0 : principal->date,
        .example = principal->example,
        .symptoms = cause->symptoms,
        .symptom_count = cause->count,
    };
    add_up(&incident, cause, &summary->arena);
    list_zones(&incident, tables, &summary->arena);
    name_subject(&incident, cause);
    incident.hint = is_unexplained(principal) && principal->good_elsewhere
                        ? blame_hint_on_good_data
                        : blame_hint(code, &incident.node);
    if (plain && principal->example.hint != NULL)
        incident.hint = principal->example.hint;
    if (incident.severity == SEVERITY_ERROR) {
        list_servers_and_keys(&incident, summary);
        incident.ended = find_end(&incident, cause, summary);
    }
    put_in_words(&incident, cause, principal, &summary->arena);
    return incident;
}
