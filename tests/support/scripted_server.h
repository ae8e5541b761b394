/* A resolver that plays back given replies over UDP and TCP, on a free port of 127.0.0.1. */
#pragma once

#include "tests/support/wire.h"

struct scripted_server;

/* It answers SERVFAIL to a question that it has no reply for. */
struct scripted_server *scripted_server_start(void);
void scripted_server_stop(struct scripted_server *server);
/* "127.0.0.1@PORT". */
const char *scripted_server_name(const struct scripted_server *server);

enum scripted_manner {
    SCRIPTED_PLAIN,
    SCRIPTED_TCP_ONLY,   /* sets TC over UDP */
    SCRIPTED_LOSE_FIRST, /* ignores the first query */
    SCRIPTED_INTERRUPT,  /* never answers, and sends SIGINT to the process in the file "pid" */
};

/* SERVE(server, "example.", TYPE_DS, .answer = zone->ds): takes the fields of MESSAGE. A later
 * reply to the same question replaces an earlier one. */
#define SERVE(server, name, type, ...) SERVE_AS(server, SCRIPTED_PLAIN, name, type, __VA_ARGS__)
#define SERVE_AS(server, manner, name, type, ...)                                                  \
    scripted_server_add(server, manner,                                                            \
                        (struct test_message){.qname = (name), .qtype = (type), __VA_ARGS__})
void scripted_server_add(struct scripted_server *server, enum scripted_manner manner,
                         struct test_message reply);

/* The questions since the last call, a line each: "example. DS", then " tcp" if so, and " bare" if
 * any of RD, CD and DO was clear. */
const char *scripted_server_questions(struct scripted_server *server);
