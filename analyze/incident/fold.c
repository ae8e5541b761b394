/* Groups symptoms by union-find. Each starts as a set of its own, each rule in `group` unites some
 * sets, and each set that is left becomes an incident or a warning. docs/incidents.md, "One cause,
 * one incident", gives the rules with examples. */
#include "analyze/incident/fold.h"

#include <stdlib.h>

#include "analyze/incident/describe.h"
#include "analyze/summary/tally.h"
#include "decode/name.h"

enum {
    NAMES_COMPARED_MAX = 64, /* of a symptom; the smallest hashes are the same sample for all */
};

/* How long before or after a zone's fault a SERVFAIL in that zone is put down to it. */
#define UNEXPLAINED_REACH (900 * SECOND)
#define SAME_MOMENT (60 * SECOND)

/* A symptom as an element of the union-find. Two of one `kind` are united if both join by zone and
 * have the same zone, or both join by node and have the same node. */
struct member {
    const struct symptom *symptom;
    struct member *parent; /* itself, at the root of a set */
    enum blame blame;
    uint32_t kind;
    bool joins_by_zone;
    bool joins_by_node;
    struct cause cause; /* filled in at a root */
};

struct folding {
    struct member *members; /* in the order of the summary's symptoms */
    struct member **sorted;
    size_t count;
    struct arena scratch;
};

/* Halves the path on the way, which keeps the trees flat. */
static struct member *find_root(struct member *member)
{
    while (member->parent != member) {
        member->parent = member->parent->parent;
        member = member->parent;
    }
    return member;
}

/* A SERVFAIL with no known cause. Its symptom's `zone` is only the question's name. */
static bool is_unexplained(const struct symptom *symptom)
{
    return symptom->code == FINDING_UPSTREAM_UNEXPLAINED;
}

/* A zone's own errors are of one kind if their codes share a family. Unreachable servers join by
 * node too, since one dead server fails all its zones. Where a node, a forwarder or the clock is
 * blamed, the blame is the kind, whatever the codes. */
static void classify(struct member *member)
{
    const struct symptom *symptom = member->symptom;
    const enum finding_code family = finding_family(symptom->code);
    if (member->blame == BLAME_ZONE) {
        const bool by_node =
            blame_is_unreachable(family) && address_is_known(&symptom->node.address);
        member->kind = symptom->severity == SEVERITY_ERROR ? family : symptom->code;
        member->kind += (uint32_t)FINDING_CODE_COUNT * symptom->severity;
        member->joins_by_zone = symptom->zone != NULL && !is_unexplained(symptom);
        member->joins_by_node = by_node || !member->joins_by_zone;
        return;
    }
    member->kind = (uint32_t)FINDING_CODE_COUNT * (SEVERITY_ERROR + 1) + member->blame;
    member->joins_by_zone = member->blame != BLAME_FORWARDER || symptom->severity == SEVERITY_ERROR;
    member->joins_by_node = node_is_known(&symptom->node) &&
                            (member->blame == BLAME_FORWARDER || !symptom->node.recursive);
}

/* There is one clock, so its symptoms compare equal in every zone. */
static int by_zone(const void *left, const void *right)
{
    const struct member *a = *(const struct member *const *)left;
    const struct member *b = *(const struct member *const *)right;
    if (a->kind != b->kind || a->blame == BLAME_CLOCK)
        return COMPARE(a->kind, b->kind);
    return zone_compare(a->symptom->zone, b->symptom->zone);
}

static int by_node(const void *left, const void *right)
{
    const struct member *a = *(const struct member *const *)left;
    const struct member *b = *(const struct member *const *)right;
    return a->kind != b->kind ? COMPARE(a->kind, b->kind)
                              : node_compare(&a->symptom->node, &b->symptom->node);
}

/* Sorts the members that join in this way, and unites the neighbours that compare equal. */
static void unite_equal(struct folding *folding, int (*order)(const void *, const void *))
{
    size_t count = 0;
    for (size_t i = 0; i < folding->count; i++) {
        struct member *member = &folding->members[i];
        if (order == by_zone ? member->joins_by_zone : member->joins_by_node)
            folding->sorted[count++] = member;
    }
    struct member **sorted = folding->sorted;
    qsort((void *)sorted, count, sizeof(struct member *), order);
    for (size_t i = 1; i < count; i++) {
        if (order((const void *)&sorted[i - 1], (const void *)&sorted[i]) == 0)
            find_root(sorted[i])->parent = find_root(sorted[i - 1]);
    }
}

struct name_use {
    uint32_t name;
    struct member *member;
};

static int by_name(const void *left, const void *right)
{
    const struct name_use *a = left;
    const struct name_use *b = right;
    return a->name != b->name ? COMPARE(a->name, b->name) : COMPARE(a->member, b->member);
}

/* Servers of an unknown zone belong together if they fail the same name. */
static void unite_by_names(struct folding *folding)
{
    struct name_use *uses = NULL;
    size_t count = 0;
    for (size_t i = 0; i < folding->count; i++) {
        struct member *member = &folding->members[i];
        const struct symptom *symptom = member->symptom;
        if (!member->joins_by_node || symptom->zone != NULL || !blame_is_unreachable(symptom->code))
            continue;
        for (size_t each = 0; each < MIN_OF(symptom->impact.names.size, NAMES_COMPARED_MAX);
             each++) {
            uses = arena_extend(&folding->scratch, uses, count, sizeof *uses);
            uses[count++] = (struct name_use){symptom->impact.names.hashes[each], member};
        }
    }
    if (count > 0)
        qsort(uses, count, sizeof *uses, by_name);
    for (size_t i = 1; i < count; i++) {
        if (uses[i - 1].name == uses[i].name)
            find_root(uses[i].member)->parent = find_root(uses[i - 1].member);
    }
}

/* Only one of the other's names is tried, which is exact for a symptom that has just one. */
static bool shares_a_name(const struct symptom *fault, const struct symptom *other)
{
    return other->impact.names.size > 0 &&
           distinct_holds(&fault->impact.names, other->impact.names.hashes[0]);
}

/* The cause of an unexplained SERVFAIL may be in another shard, or later in the capture. It is
 * taken to be an error at about that time which has the same name, or which breaks the key set of a
 * zone above the name. */
static struct member *fault_behind(struct folding *folding, const struct symptom *servfail)
{
    for (size_t i = 0; i < folding->count; i++) {
        const struct symptom *fault = folding->members[i].symptom;
        if (fault->severity == SEVERITY_ERROR && fault->zone != NULL &&
            tally_meets(&fault->impact.responses, &servfail->impact.responses, UNEXPLAINED_REACH) &&
            (fault->whole_zone ? name_is_within(servfail->zone, fault->zone)
                               : shares_a_name(fault, servfail)))
            return &folding->members[i];
    }
    return NULL;
}

static void attach_unexplained(struct folding *folding)
{
    for (size_t i = 0; i < folding->count; i++) {
        struct member *member = &folding->members[i];
        if (!is_unexplained(member->symptom) || member->symptom->zone == NULL)
            continue;
        struct member *fault = fault_behind(folding, member->symptom);
        if (fault != NULL) {
            member->parent = fault;
            member->joins_by_node = false;
        }
    }
}

static bool is_unexplained_at(const struct member *member, const struct node *resolver)
{
    return is_unexplained(member->symptom) &&
           address_equal(&member->symptom->node.address, &resolver->address);
}

/* A forwarder's SERVFAILs repeat those of the resolver behind it. If all of that resolver's
 * SERVFAILs were put down to one fault, the forwarder's join that fault. Otherwise the forwarder's
 * are an incident, which takes in those of the resolver that have no cause. */
static void attach_relayed(struct folding *folding, struct member *relayed)
{
    const struct member *end = folding->members + folding->count;
    struct member *fault = NULL;
    bool one_fault = true;
    for (struct member *servfail = folding->members; servfail < end; servfail++) {
        if (!is_unexplained_at(servfail, &relayed->symptom->node))
            continue;
        if (servfail->parent == servfail) {
            servfail->parent = relayed;
            servfail->joins_by_node = false;
        }
        one_fault &= fault == NULL ||
                     zone_compare(fault->symptom->zone, servfail->parent->symptom->zone) == 0;
        fault = servfail->parent;
    }
    if (fault != NULL && one_fault && fault != relayed) {
        relayed->parent = fault;
        relayed->joins_by_node = false;
    }
}

static bool may_be_side_effect(const struct symptom *symptom)
{
    return symptom->severity == SEVERITY_ERROR && symptom->zone != NULL &&
           (symptom->code == FINDING_RRSIG_NO_KEY || symptom->code == FINDING_DENIAL_INVALID ||
            finding_family(symptom->code) == FINDING_RESOLVER_SAYS_BOGUS ||
            (symptom->code == FINDING_RRSIG_MISSING && symptom->node.recursive));
}

static bool is_side_effect_of(const struct symptom *symptom, const struct symptom *cause)
{
    if (cause->severity != SEVERITY_ERROR ||
        !tally_meets(&cause->impact.responses, &symptom->impact.responses, SAME_MOMENT))
        return false;
    /* A resolver's claim of a DNSSEC fault is about the one that the capture proves. */
    if (finding_family(symptom->code) == FINDING_RESOLVER_SAYS_BOGUS)
        return finding_family(cause->code) != FINDING_RESOLVER_SAYS_BOGUS &&
               cause->example.row_count > 0;
    /* Keys that the DS does not name also sign data, which the rightful key set cannot verify. */
    if (symptom->code == FINDING_RRSIG_NO_KEY)
        return finding_family(cause->code) == FINDING_DS_NO_KEY;
    /* Holes in a chain of denial leave some proofs with nothing, and others with too little. */
    if (symptom->code == FINDING_DENIAL_INVALID)
        return cause->code == FINDING_DENIAL_MISSING;
    /* A resolver may fall back on an unsigned copy of what failed, such as the parent's NS set. */
    return node_is_known(&cause->node) && !cause->node.recursive &&
           !blame_is_unreachable(cause->code) && shares_a_name(cause, symptom);
}

/* The members are sorted by zone, so only the run with the same zone is searched. */
static void attach_side_effects(struct folding *folding)
{
    const struct member *end = folding->members + folding->count;
    struct member *first_of_zone = folding->members;
    for (struct member *member = folding->members; member < end; member++) {
        const uint8_t *zone = member->symptom->zone;
        if (zone_compare(first_of_zone->symptom->zone, zone) != 0)
            first_of_zone = member;
        if (!may_be_side_effect(member->symptom))
            continue;
        for (struct member *other = first_of_zone;
             other < end && zone_compare(other->symptom->zone, zone) == 0; other++) {
            if (other->blame == member->blame &&
                is_side_effect_of(member->symptom, other->symptom)) {
                member->parent = other;
                member->joins_by_zone &= member->symptom->code != FINDING_RRSIG_MISSING;
            }
        }
    }
}

/* Without a delegation, a validator takes the child's data for the parent's: unsigned, or signed by
 * the wrong zone. And a server that holds both may deny the DS in a way that fits neither. */
static bool follows_from_no_delegation(const struct symptom *symptom, const struct symptom *cause)
{
    if (symptom->severity != SEVERITY_ERROR || symptom->zone == NULL ||
        !tally_meets(&cause->impact.responses, &symptom->impact.responses, SAME_MOMENT))
        return false;
    if (symptom->code == FINDING_RRSIG_BAD_SIGNER)
        return name_is_within(symptom->zone, cause->zone);
    return name_equal(symptom->zone, cause->zone) &&
           (finding_family(symptom->code) == FINDING_RRSIG_MISSING ||
            symptom->code == FINDING_DENIAL_INVALID);
}

static void attach_to_missing_delegations(struct folding *folding)
{
    const struct member *end = folding->members + folding->count;
    for (struct member *cause = folding->members; cause < end; cause++) {
        const struct symptom *missing = cause->symptom;
        if (missing->code != FINDING_DELEGATION_MISSING || missing->severity != SEVERITY_ERROR ||
            missing->zone == NULL)
            continue;
        for (struct member *member = folding->members; member < end; member++) {
            if (member->blame == cause->blame &&
                follows_from_no_delegation(member->symptom, missing))
                member->parent = cause;
        }
    }
}

/* It takes a few seconds to tell that the resolver's link is down. The servers that were blamed
 * meanwhile are not at fault, and nor are the SERVFAILs during it without a cause. */
static bool follows_from_uplink(const struct symptom *symptom, const struct symptom *uplink)
{
    const struct tally *down = &uplink->impact.responses;
    const timestamp first = symptom->impact.responses.first;
    if (is_unexplained(symptom))
        return first >= down->first && first <= down->last + SAME_MOMENT;
    return (symptom->code == FINDING_UPSTREAM_TIMEOUT ||
            symptom->code == FINDING_UPSTREAM_UNREACHABLE) &&
           symptom->severity == SEVERITY_ERROR && first >= down->first &&
           first <= MIN_OF(down->last + SECOND, down->first + SAME_MOMENT);
}

static void attach_to_uplinks(struct folding *folding)
{
    const struct member *end = folding->members + folding->count;
    for (struct member *cause = folding->members; cause < end; cause++) {
        if (cause->symptom->code != FINDING_UPLINK_DOWN ||
            cause->symptom->severity != SEVERITY_ERROR)
            continue;
        for (struct member *member = folding->members; member < end; member++) {
            if (member->parent == member && follows_from_uplink(member->symptom, cause->symptom)) {
                member->parent = cause;
                member->joins_by_zone = member->joins_by_node = false;
            }
        }
    }
}

static bool is_same_fault(const struct symptom *a, const struct symptom *b)
{
    return a->code == b->code && zone_compare(a->zone, b->zone) == 0;
}

/* A warning with the code and zone of an error is the same fault: in records that no verdict rests
 * on, or before lookups failed through it. Such an error is sorted shortly before it. */
static bool repeats_an_error(const struct summary *summary, const struct symptom *symptom)
{
    if (symptom->severity != SEVERITY_WARNING || symptom->zone == NULL)
        return false;
    for (const struct symptom *before = symptom;
         before > summary->symptoms && is_same_fault(before - 1, symptom); before--) {
        if (before[-1].severity == SEVERITY_ERROR)
            return true;
    }
    return false;
}

/* The attach_ rules set `parent` directly, so they must run before any sets are united. */
static void group(struct folding *folding, const struct summary *summary, const enum blame *blames)
{
    struct arena *scratch = &folding->scratch;
    folding->members = arena_zeroed(scratch, summary->symptom_count, sizeof(struct member));
    folding->sorted =
        (struct member **)arena_zeroed(scratch, summary->symptom_count, sizeof(struct member *));
    for (size_t i = 0; i < summary->symptom_count; i++) {
        const struct symptom *symptom = &summary->symptoms[i];
        /* A symptom has no responses if only copies of packets showed it. */
        if (symptom->impact.responses.count == 0 || blames[symptom->id - 1] == BLAME_NOBODY ||
            repeats_an_error(summary, symptom))
            continue;
        struct member *member = &folding->members[folding->count++];
        *member =
            (struct member){.symptom = symptom, .parent = member, .blame = blames[symptom->id - 1]};
        classify(member);
    }
    attach_unexplained(folding);
    for (size_t i = 0; i < folding->count; i++) {
        const struct symptom *symptom = folding->members[i].symptom;
        if (symptom->code == FINDING_UPSTREAM_ERROR && symptom->node.recursive && !symptom->zone)
            attach_relayed(folding, &folding->members[i]);
    }
    attach_side_effects(folding);
    attach_to_uplinks(folding);
    attach_to_missing_delegations(folding);
    unite_equal(folding, by_zone);
    unite_equal(folding, by_node);
    unite_by_names(folding);
}

/* Lookups that failed for a client. */
static uint64_t harm_of(const struct incident *incident)
{
    return incident->impact.servfails + incident->impact.client_timeouts;
}

/* A wrong clock puts every other incident in doubt. One with no subject may be the sum of many
 * small faults that the table of symptoms had no room for. */
static int standing_of(const struct incident *incident)
{
    if (incident->code == FINDING_CLOCK_SUSPECT)
        return 1;
    return incident->zone_count > 0 || node_is_known(&incident->node) ? 0 : -1;
}

static int by_weight(const void *left, const void *right)
{
    const struct incident *a = left;
    const struct incident *b = right;
    int order = COMPARE(b->severity, a->severity);
    if (order == 0 && a->severity == SEVERITY_ERROR)
        order = COMPARE(standing_of(b), standing_of(a));
    if (order == 0)
        order = COMPARE(harm_of(b), harm_of(a));
    if (order == 0)
        order = COMPARE(finding_kind(a->code)->rank, finding_kind(b->code)->rank);
    if (order == 0)
        order = COMPARE(b->impact.responses.count, a->impact.responses.count);
    return order != 0 ? order : COMPARE(a->symptoms[0], b->symptoms[0]);
}

void fold_symptoms(struct summary *summary, const struct summary_tables *tables)
{
    struct folding folding = {0};
    group(&folding, summary, blame_assign(tables, &folding.scratch));

    size_t count = 0;
    for (size_t i = 0; i < folding.count; i++) {
        struct member *root = find_root(&folding.members[i]);
        struct cause *cause = &root->cause;
        count += cause->count == 0;
        cause->blame = root->blame;
        cause->symptoms = (const struct symptom **)arena_extend(
            &summary->arena, (void *)cause->symptoms, cause->count, sizeof(struct symptom *));
        cause->symptoms[cause->count++] = folding.members[i].symptom;
    }

    struct incident *incidents = arena_zeroed(&summary->arena, count, sizeof *incidents);
    struct incident *next = incidents;
    for (size_t i = 0; i < folding.count; i++) {
        if (folding.members[i].cause.count > 0) {
            *next = describe_cause(&folding.members[i].cause, tables, summary);
            summary->incident_count += next++->severity == SEVERITY_ERROR;
        }
    }
    qsort(incidents, count, sizeof *incidents, by_weight);
    summary->incidents = incidents;
    summary->warnings = incidents + summary->incident_count;
    summary->warning_count = count - summary->incident_count;
    arena_free(&folding.scratch);
}
