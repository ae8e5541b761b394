/* Builds captures of a resolver with its clients and servers, and reads their traces. */
#pragma once

#include "tests/support/program.h"
#include "tests/support/scenario.h"

#define CLIENT "198.51.100.7"
#define RESOLVER "192.0.2.1" /* a scenario's own client */
#define ROOT_SERVER "203.0.113.1"
#define TLD_SERVER "203.0.113.2"
#define ZONE_SERVER "203.0.113.3"

struct open_question {
    const char *qname;
    uint16_t qtype;
    struct test_exchange exchange;
    frame_id query_frame;
};

/* A recursive query, by default from CLIENT to RESOLVER. */
#define ASK(scenario, qname, qtype, ...)                                                           \
    lookups_ask(scenario, qname, qtype, (struct test_exchange){__VA_ARGS__})
struct open_question lookups_ask(struct scenario *scenario, const char *qname, uint16_t qtype,
                                 struct test_exchange exchange);
/* Its reply, with these records or, for NULL, SERVFAIL. */
frame_id lookups_reply(struct scenario *scenario, struct open_question question,
                       const char *records);

/* Exchanges of the scenario's client with a server. A referral names one server, with `glue` as its
 * address unless that is NULL. */
frame_id lookups_refer(struct scenario *scenario, const char *server, const char *qname,
                       const char *zone, const char *name_server, const char *glue);
frame_id lookups_answer(struct scenario *scenario, const char *server, const char *qname,
                        uint16_t qtype, const char *records);

/* TRACE(scenario, "--name", "example."): the output, of a run that must succeed. */
#define TRACE(scenario, ...) lookups_output(RRSIGHT("trace", scenario_pcap(scenario), __VA_ARGS__))
const char *lookups_output(struct program_result result);
#define FRAME(frame) "--frame", lookups_number(frame)
const char *lookups_number(frame_id frame);

/* The exchanges of a trace's JSON, each as "qname qtype purpose;", with any of "minimised",
 * "doubtful", "failed", "retry", "fallback" and "hop N" before the semicolon. */
#define STEPS(scenario, ...) lookups_steps(TRACE(scenario, "--format", "json", __VA_ARGS__))
const char *lookups_steps(const char *json);
