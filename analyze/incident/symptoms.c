#include "analyze/incident/symptoms.h"

#include "analyze/incident/peers.h"
#include "analyze/summary/example.h"
#include "analyze/summary/tally.h"
#include "base/hash.h"
#include "base/prefetch.h"

enum {
    /* Working out the blame reads all the tables. To keep the cost for each failure constant, it is
     * done at once only while they have at most this many rows, and then once in as many failures
     * as they have rows. */
    BLAME_SMALL_ROWS = 128,
    BLAME_EAGER_COUNT = 8, /* past this, a symptom is news only when its count doubles */
};

void symptoms_free(struct symptoms *symptoms)
{
    arena_free(&symptoms->blame_arena);
}

void symptoms_forget_vacant(struct symptoms *symptoms)
{
    for (size_t i = 0; i < FAILURE_SLOTS; i++) {
        if (symptoms->failures[i].symptom != NULL && symptoms->failures[i].symptom->is_vacant) {
            symptoms->failures[i] = (struct failure){0};
            symptoms->failures_held[i / 64] &= ~(UINT64_C(1) << i % 64);
        }
    }
    symptoms->blame_count = 0;
}

static void take_example(struct symptom *symptom, const struct reply *reply,
                         const struct finding *finding, struct arena *arena)
{
    const struct message *message = &reply->observation->message;
    symptom->date = finding->date;
    symptom->example.message = arena_copy_string(arena, finding->message);
    if (finding->hint != NULL && finding->hint != blame_hint(symptom->code, &symptom->node) &&
        finding->hint != finding_kind(symptom->code)->hint)
        symptom->example.hint = arena_copy_string(arena, finding->hint);
    symptom->example.time = reply->time;
    if (message->qname != NULL)
        symptom->example.question =
            arena_copy_string(arena, question_string(reply->arena, message->qname, message->qtype));
    if (reply->observation->validation.part_count > 0)
        example_set_proof(&symptom->example, &reply->observation->validation, arena, reply->arena);
}

/* Whether a good and a bad answer really differ. If one and the same key set fails by its DS at one
 * time and holds at another, it is the DS that changed, and not the server. */
static bool data_differs(const struct symptom *symptom, const struct reply *reply, uint16_t keys)
{
    return finding_family(symptom->code) != FINDING_DS_NO_KEY || reply->keys != keys;
}

static void note_failure(struct symptoms *symptoms, struct symptom *symptom,
                         const struct reply *reply)
{
    const uint16_t type = reply->observation->message.qtype;
    const uint64_t question = question_key(reply->name, type);
    const uint32_t node = (uint32_t)node_key(&reply->node);
    const struct good_answer *good = good_answers_find(symptoms->answers, reply->name, type);
    if (good != NULL && good->is_signed && good->node != node &&
        good->time + PEER_SLACK > reply->time && data_differs(symptom, reply, good->keys))
        symptom->good_elsewhere = true;
    symptom->recovered = 0;
    symptoms->failures_held[question % FAILURE_SLOTS / 64] |= UINT64_C(1) << question % 64;
    if (reply->observation->message.rcode != RCODE_SERVFAIL ||
        symptoms->failures[question % FAILURE_SLOTS].symptom != symptom)
        symptoms->failures[question % FAILURE_SLOTS] =
            (struct failure){question, reply->time, symptom, node, reply->keys};
}

static bool holds_failure(const struct symptoms *symptoms, uint64_t question)
{
    return symptoms->failures_held[question % FAILURE_SLOTS / 64] >> question % 64 & 1;
}

void symptoms_prefetch(const struct symptoms *symptoms, const struct reply *reply)
{
    const uint64_t question = question_key(reply->name, reply->observation->message.qtype);
    if (holds_failure(symptoms, question))
        prefetch(&symptoms->failures[question % FAILURE_SLOTS], sizeof(struct failure));
}

/* Whether a good answer shows that the symptom's fault is gone. An answer from a cache does not
 * show that a server is back. A signature's dates can be seen to hold without its key. */
static bool shows_recovery(const struct reply *reply, const struct symptom *symptom)
{
    const struct validation *validation = &reply->observation->validation;
    if (blame_is_unreachable(symptom->code))
        return symptom->node.recursive || !reply->node.recursive;
    return validation->signatures == SIGNATURES_VALID || validation->verdict == VERDICT_INSECURE ||
           (validation->signatures == SIGNATURES_UNVERIFIED && symptom->shift != 0);
}

static void note_success(struct symptoms *symptoms, const struct reply *reply)
{
    const uint64_t question = question_key(reply->name, reply->observation->message.qtype);
    const struct failure *failure = &symptoms->failures[question % FAILURE_SLOTS];
    if (!holds_failure(symptoms, question) || failure->question != question)
        return;
    struct symptom *symptom = failure->symptom;
    if (!shows_recovery(reply, symptom))
        return;
    if (symptom->recovered == 0)
        symptom->recovered = reply->time;
    if (failure->node != (uint32_t)node_key(&reply->node) &&
        failure->time + PEER_SLACK > reply->time && data_differs(symptom, reply, failure->keys))
        symptom->good_elsewhere = true;
}

void symptoms_count(struct symptoms *symptoms, struct symptom *symptom, const struct reply *reply,
                    const struct finding *finding)
{
    struct observation *observation = reply->observation;
    struct arena *arena = &symptoms->tables->arena;
    struct impact *impact = &symptom->impact;
    if (impact->responses.count == 0)
        take_example(symptom, reply, finding, arena);
    /* Four ids of 16 bits fit; see incident_includes. */
    if (observation->symptom_ids >> 48 == 0)
        observation->symptom_ids = observation->symptom_ids << 16 | symptom->id;
    if (observation->pairing.is_copy)
        return;

    tally_add(&impact->responses, reply->time);
    impact_add_frame(impact, observation->event.frame);
    impact->servfails += observation->message.rcode == RCODE_SERVFAIL;
    const struct address *client = &observation->exchange.client;
    distinct_add(&impact->clients, (uint32_t)hash_stable(client, sizeof *client), arena);
    if (observation->message.qname != NULL)
        distinct_add(&impact->names, (uint32_t)reply->name, arena);

    if (symptom->severity == SEVERITY_ERROR)
        note_failure(symptoms, symptom, reply);
}

/* A forwarder's answer that should have had signatures, if its zone is signed, and has none. */
static bool is_unsigned_at_resolver(const struct reply *reply)
{
    const struct validation *validation = &reply->observation->validation;
    return reply->node.recursive && reply->answers && reply_had_do(reply) &&
           validation->signatures == SIGNATURES_ABSENT &&
           validation->verdict >= VERDICT_INDETERMINATE && !(reply->traits & TRAIT_BLOCKED) &&
           !reply_find(reply, FINDING_LOCAL_ANSWER) && !reply_find(reply, FINDING_DNS64);
}

/* The node whose own doing the finding is, if anyone's. */
static const struct node *node_behind(const struct reply *reply, const struct finding *finding)
{
    if (finding->zone == NULL) {
        const bool is_sender =
            observation_is_response(reply->observation) && !finding_kind(finding->code)->of_capture;
        return is_sender ? &reply->node : &node_none;
    }
    const bool own =
        finding->severity == SEVERITY_ERROR &&
        (reply_owns(reply, finding) || (is_unsigned_at_resolver(reply) &&
                                        finding_family(finding->code) == FINDING_RRSIG_MISSING));
    return own ? &reply->node : &node_none;
}

static bool breaks_key_set(const struct finding *finding)
{
    return finding->zone != NULL && finding->owner != NULL &&
           name_equal(finding->owner, finding->zone) &&
           (finding->type == TYPE_DNSKEY || finding->type == TYPE_KEY ||
            finding_family(finding->code) == FINDING_DS_NO_KEY);
}

static bool rests_on_a_date(const struct finding *finding)
{
    const enum finding_dating dating = finding_kind(finding->code)->dating;
    return (dating == DATING_MISSED || dating == DATING_FOLLOWS) && finding->date != 0;
}

static struct symptom *note_finding(struct symptoms *symptoms, const struct reply *reply,
                                    const struct finding *finding, enum severity severity)
{
    const struct symptom_key key = {finding->code, severity, finding->zone,
                                    node_behind(reply, finding)};
    struct symptom *symptom = tables_symptom(symptoms->tables, &key);
    symptoms_count(symptoms, symptom, reply, finding);
    if (finding_kind(finding->code)->dating == DATING_ENDS)
        symptom->date = MAX_OF(symptom->date, finding->date);
    if (rests_on_a_date(finding)) {
        const timestamp shift = finding->date - settings_date(symptoms->settings, reply->time);
        symptom_add_shift(symptom, shift / SECOND + (shift > 0 ? 1 : -1));
    }
    if (severity == SEVERITY_ERROR && breaks_key_set(finding)) {
        symptom->whole_zone = true;
        struct zone_summary *zone = tables_zone(symptoms->tables, finding->zone);
        if (zone != NULL) {
            zone->last_broken = MAX_OF(zone->last_broken, reply->time);
            zone->recovered = 0;
        }
    }
    return symptom;
}

static bool same_zone(const struct finding *a, const struct finding *b)
{
    return a->zone && b->zone ? name_equal(a->zone, b->zone) : a->zone == b->zone;
}

/* Whether `later` adds nothing to an earlier finding about the same zone. After a zone's first
 * error, its other findings mostly follow from that one. And that resolvers differ over an
 * algorithm only repeats that it is deprecated. */
static bool makes_redundant(const struct finding *earlier, const struct finding *later)
{
    return earlier->code == later->code ||
           (earlier->zone != NULL && earlier->severity == SEVERITY_ERROR) ||
           (earlier->code == FINDING_ALGORITHM_DEPRECATED &&
            later->code == FINDING_RESOLVERS_DIFFER);
}

static bool is_repeat(const struct finding_list *list, size_t index)
{
    for (size_t i = 0; i < index; i++) {
        if (makes_redundant(list->items[i], list->items[index]) &&
            same_zone(list->items[i], list->items[index]))
            return true;
    }
    return false;
}

/* The name whose zone should have signed the answer. */
static const uint8_t *likely_zone_of(const struct observation *observation)
{
    const struct validation *validation = &observation->validation;
    for (size_t i = 0; i < validation->rrset_count; i++) {
        const struct rrset *rrset = validation->rrsets[i].rrset;
        if (rrset->type == TYPE_SOA && name_is_within(validation->final_name, rrset->owner))
            return rrset->owner;
    }
    const uint8_t *parent = name_parent(validation->final_name);
    return observation->message.qtype == TYPE_DS && parent ? parent : validation->final_name;
}

/* Without a chain an unsigned answer has no error, but blame.c may yet find that a forwarder strips
 * signatures. If the zone is not yet known to be signed, the answer is kept under its own name, as
 * long as the table is less than half full. */
static struct symptom *note_unsigned(struct symptoms *symptoms, const struct reply *reply,
                                     const struct symptom *cause)
{
    struct summary_tables *tables = symptoms->tables;
    const struct good_answer *good =
        good_answers_find(symptoms->answers, reply->name, reply->observation->message.qtype);
    if (good != NULL && good->served_bare)
        return NULL;
    const bool known_signed = good != NULL && good->is_signed;
    const uint8_t *home = likely_zone_of(reply->observation);
    const uint8_t *zone = tables_signed_zone(tables, home, known_signed);
    if (zone == NULL && tables->symptom_rosters[SEVERITY_INFO].count >= TABLES_SYMPTOMS_MAX / 2)
        return NULL;
    const struct finding finding = {.message = "the answer has no RRSIG, though DO was set"};
    const struct symptom_key key = {FINDING_SIGNATURES_STRIPPED, SEVERITY_INFO, zone ? zone : home,
                                    &reply->node};
    struct symptom *symptom = tables_symptom(tables, &key);
    symptoms_count(symptoms, symptom, reply, &finding);
    symptom->shared += cause != NULL && !reply->observation->pairing.is_copy;
    symptom->good_elsewhere |= known_signed;
    return symptom;
}

static enum blame blame_so_far(struct symptoms *symptoms, const struct symptom *symptom)
{
    const struct summary_tables *tables = symptoms->tables;
    const uint64_t count = symptom->impact.responses.count;
    const bool is_news = count <= BLAME_EAGER_COUNT || (count & (count - 1)) == 0;
    const uint64_t credit = BLAME_SMALL_ROWS + symptoms->failures_since_blame++;
    if (is_news && credit >= tables->zones.count + tables->symptom_count) {
        arena_reset(&symptoms->blame_arena);
        symptoms->blames = blame_assign(tables, &symptoms->blame_arena);
        symptoms->blame_count = tables->symptom_count;
        symptoms->failures_since_blame = 0;
    }
    return symptom->id <= symptoms->blame_count ? symptoms->blames[symptom->id - 1] : BLAME_ZONE;
}

static void raise_blame(struct symptoms *symptoms, const struct reply *reply,
                        const struct symptom *symptom)
{
    static const char *const claims[] = {
        [BLAME_NODE] = "serves data that fails, while another server of the zone holds",
        [BLAME_FORWARDER] = "leaves the signatures out of its answers for every signed zone",
        [BLAME_CLOCK] =
            "zones miss their signature dates alike, so the capture's clock may be wrong",
    };
    const enum blame blame = blame_so_far(symptoms, symptom);
    const bool of_node = blame != BLAME_CLOCK;
    if (blame == BLAME_ZONE || blame == BLAME_NOBODY || (of_node && !node_is_known(&symptom->node)))
        return;
    struct finding_site site = on_reply(reply, blame == BLAME_NODE ? symptom->zone : NULL);
    site.server = of_node ? &reply->node.address : NULL;
    struct finding *finding =
        finding_raise(site, blame_code(blame), "%s %s",
                      of_node ? node_string(reply->arena, &reply->node) : "several", claims[blame]);
    finding->hint = blame_hint(finding->code, &reply->node);
}

/* A reply that may be forged counts only as such, and an unsolicited one only if it has an error.
 * */
static void note_doubtful(struct symptoms *symptoms, const struct reply *reply)
{
    const struct finding *rival = reply_find(reply, FINDING_REPLY_RIVAL);
    const struct finding *unasked = reply_find(reply, FINDING_REPLY_UNSOLICITED);
    if (rival != NULL)
        note_finding(symptoms, reply, rival, SEVERITY_WARNING);
    else if (unasked != NULL && reply->has_error)
        note_finding(symptoms, reply, unasked, SEVERITY_WARNING);
}

/* Tunnels, scanners and stray programs use port 53 too. A malformed message is taken to be DNS if
 * it has one question of the usual class, or answers an ordinary query. */
static bool is_other_protocol(const struct observation *observation)
{
    const struct message *message = &observation->message;
    const uint16_t usual_flags = FLAG_RD | FLAG_AD | FLAG_CD;
    const bool has_question =
        message->qname != NULL && message->question_count == 1 && message->qclass == CLASS_IN;
    return message->fault != NULL && !has_question && !observation->exchange.incomplete &&
           !(observation->exchange.matched && !(observation->exchange.query_flags & ~usual_flags));
}

static struct noted note_findings(struct symptoms *symptoms, const struct reply *reply)
{
    const struct finding_list *list = &reply->observation->validation.findings;
    struct noted noted = {0};
    for (size_t i = 0; i < MIN_OF(list->count, REPLY_FINDINGS_MAX); i++) {
        const struct finding *finding = list->items[i];
        if (finding->severity == SEVERITY_INFO || is_repeat(list, i))
            continue;
        struct symptom *symptom = note_finding(symptoms, reply, finding, finding->severity);
        if (finding->code == FINDING_CACHE_HAZARD)
            noted.hazard = symptom;
        else if (finding->severity == SEVERITY_ERROR && noted.cause == NULL)
            noted.cause = symptom;
        else if (noted.cause != NULL && finding->zone != NULL &&
                 !reply->observation->pairing.is_copy)
            symptom->shared += finding_family(finding->code) == finding_family(noted.cause->code);
    }
    return noted;
}

struct noted symptoms_note(struct symptoms *symptoms, const struct reply *reply)
{
    if (is_other_protocol(reply->observation)) {
        const struct finding *malformed = reply_find(reply, FINDING_MALFORMED);
        if (malformed != NULL)
            note_finding(symptoms, reply, malformed, SEVERITY_WARNING);
        return (struct noted){0};
    }
    if (reply_is_doubtful(reply)) {
        note_doubtful(symptoms, reply);
        return (struct noted){0};
    }
    if (reply->answers && !reply->has_error && !(reply->traits & TRAIT_BLOCKED))
        note_success(symptoms, reply);
    const struct noted noted = note_findings(symptoms, reply);
    const struct symptom *stripped =
        is_unsigned_at_resolver(reply) ? note_unsigned(symptoms, reply, noted.cause) : NULL;
    if (noted.cause != NULL && noted.cause->zone != NULL)
        raise_blame(symptoms, reply, noted.cause);
    else if (stripped != NULL)
        raise_blame(symptoms, reply, stripped);
    return noted;
}
