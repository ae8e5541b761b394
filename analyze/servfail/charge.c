#include "analyze/servfail/charge.h"

#include "analyze/summary/tally.h"

struct finding_site on_lookup(const struct lookup *lookup, const uint8_t *zone,
                              const struct address *server)
{
    return (struct finding_site){.arena = lookup->arena,
                                 .zone = zone != NULL ? name_copy(lookup->arena, zone) : NULL,
                                 .server = server};
}

struct finding *as_error(struct finding *finding)
{
    finding->severity = SEVERITY_ERROR;
    return finding;
}

struct symptom *charge_symptom(const struct failure_context *context, const struct finding *finding,
                               bool of_resolver)
{
    const struct node node = {finding->server, of_resolver, node_none.nsid};
    const struct symptom_key key = {finding->code, finding->severity, finding->zone,
                                    node_is_known(&node) ? &node : &node_none};
    return tables_symptom(context->symptoms->tables, &key);
}

static void count_timeouts(struct impact *impact, const struct lookup *like, uint32_t count)
{
    if (like->reply != NULL)
        return;
    impact->timeouts += count;
    impact->client_timeouts += like->attempt.recursion_desired ? count : 0;
}

void charge_lookup(const struct failure_context *context, struct symptom *symptom,
                   const struct lookup *lookup, const struct finding *finding)
{
    if (lookup->reply != NULL && lookup->attempt.recursion_desired) {
        symptoms_count(context->symptoms, symptom, lookup->reply, finding);
        return;
    }
    struct arena *arena = &context->symptoms->tables->arena;
    struct impact *impact = &symptom->impact;
    const timestamp time = lookup->reply != NULL ? lookup->now : lookup->asked;
    if (impact->responses.count == 0) {
        const char *question = question_string(lookup->arena, lookup->name, lookup->attempt.type);
        symptom->example = (struct example){.message = arena_copy_string(arena, finding->message),
                                            .question = arena_copy_string(arena, question),
                                            .time = time};
    }
    tally_add(&impact->responses, time);
    count_timeouts(impact, lookup, 1);
    impact_add_frame(impact, lookup->frame);
    const struct address *client = &lookup->attempt.client;
    distinct_add(&impact->clients, (uint32_t)hash_stable(client, sizeof *client), arena);
    distinct_add(&impact->names, (uint32_t)lookup->attempt.name, arena);
    symptom->recovered = 0;
    if (lookup->reply != NULL && lookup->reply->observation->symptom_ids >> 48 == 0) {
        struct observation *observation = lookup->reply->observation;
        observation->symptom_ids = observation->symptom_ids << 16 | symptom->id;
    }
}

void charge_earlier(struct symptom *symptom, const struct lookup *like, uint32_t count,
                    timestamp first, frame_id frame)
{
    struct impact *impact = &symptom->impact;
    impact->responses.count += count;
    impact->responses.first = MIN_OF(impact->responses.first, first);
    count_timeouts(impact, like, count);
    impact_add_frame(impact, frame);
}
