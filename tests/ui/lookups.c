#include "tests/ui/lookups.h"

#include <jansson.h>

#include "tests/support/scratch.h"
#include "tests/support/unit.h"

struct open_question lookups_ask(struct scenario *scenario, const char *qname, uint16_t qtype,
                                 struct test_exchange exchange)
{
    exchange.client = exchange.client != NULL ? exchange.client : CLIENT;
    exchange.server = exchange.server != NULL ? exchange.server : RESOLVER;
    exchange.id = (uint16_t)(20000 + scenario->packet_count % 20000);
    exchange.query_flags = FLAG_RD;
    exchange.flags = FLAG_RA;
    exchange.no_reply = true;
    return (struct open_question){qname, qtype, exchange,
                                  scenario_exchange(scenario, qname, qtype, exchange)};
}

frame_id lookups_reply(struct scenario *scenario, struct open_question question,
                       const char *records)
{
    question.exchange.no_reply = false;
    question.exchange.no_query = true;
    if (records != NULL)
        question.exchange.answer = test_records("%s", records);
    else
        question.exchange.rcode = RCODE_SERVFAIL;
    return scenario_exchange(scenario, question.qname, question.qtype, question.exchange);
}

frame_id lookups_refer(struct scenario *scenario, const char *server, const char *qname,
                       const char *zone, const char *name_server, const char *glue)
{
    return EXCHANGE(scenario, qname, TYPE_A, .server = server, .flags = TEST_ZERO,
                    .authority = test_records("%s NS %s", zone, name_server),
                    .additional = glue != NULL ? test_records("%s A %s", name_server, glue)
                                               : (struct record_list){0});
}

frame_id lookups_answer(struct scenario *scenario, const char *server, const char *qname,
                        uint16_t qtype, const char *records)
{
    return EXCHANGE(scenario, qname, qtype, .server = server,
                    .answer =
                        records != NULL ? test_records("%s", records) : (struct record_list){0});
}

const char *lookups_output(struct program_result result)
{
    assert_status(result, 0);
    return result.out;
}

const char *lookups_number(frame_id frame)
{
    return arena_printf(scratch_arena(), "%u", (unsigned)frame);
}

static const char *member(const json_t *object, const char *key)
{
    const char *string = json_string_value(json_object_get(object, key));
    return string != NULL ? string : "";
}

static void print_step(struct text *out, const json_t *step)
{
    static const char *const flags[] = {"minimised", "doubtful", "failed"};
    text_printf(out, "%s%s %s %s", out->size > 0 ? " " : "", member(step, "qname"),
                member(step, "qtype"), member(step, "purpose"));
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        if (json_is_true(json_object_get(step, flags[i])))
            text_printf(out, " %s", flags[i]);
    }
    const char *attempt = member(step, "attempt");
    if (*attempt != '\0' && strcmp(attempt, "first") != 0)
        text_printf(out, " %s", attempt);
    if (json_integer_value(json_object_get(step, "hop")) > 0)
        text_printf(out, " hop %d", (int)json_integer_value(json_object_get(step, "hop")));
    text_char(out, ';');
}

const char *lookups_steps(const char *json)
{
    json_t *trace = json_loads(json, 0, NULL);
    assert_non_null(trace);
    const json_t *exchanges = json_object_get(trace, "exchanges");
    struct text out = {0};
    for (size_t i = 0; i < json_array_size(exchanges); i++)
        print_step(&out, json_array_get(exchanges, i));
    json_decref(trace);
    return arena_finish_text(scratch_arena(), &out);
}
