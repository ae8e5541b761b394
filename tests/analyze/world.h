/* A small signed hierarchy with a resolver in it, for the tests of the diagnosis. */
#pragma once

#include "analyze/summary/summary.h"
#include "tests/support/outcome.h"
#include "tests/support/program.h"
#include "tests/support/scratch.h"

#define WORDS(...) arena_printf(scratch_arena(), __VA_ARGS__)

#define WORLD_STUB "198.51.100.7"
#define WORLD_INSIDE "198.51.100.53" /* where the resolver answers; it asks from 192.0.2.1 */
#define WORLD_OTHER_SERVER "192.0.2.54"

struct world {
    struct scenario *scenario;
    struct test_zone *root;
    struct test_zone *tld;  /* test. */
    struct test_zone *shop; /* shop.test. */
    struct test_zone *bank; /* bank.test. */
};

/* With no packet yet, so that a test can spoil a zone first. */
struct world world_create(void);
/* Fetches the chains of both zones. */
void world_prime(const struct world *world);
/* A new world, a second after that. */
struct world world_primed(void);

/* An A record for `name`, with the options of SIGNED. */
#define ADDRESS(zone, name, ...)                                                                   \
    SIGNED((zone)->zsk, test_records("%s A 192.0.2.80", name), __VA_ARGS__)
#define EXPIRED .expiration = (TEST_NOW - 2 * TEST_DAY)

/* The stub asks the resolver for an address; world_fail adds the SERVFAIL, and returns its frame.
 */
void world_ask(const struct world *world, const char *name);
frame_id world_fail(const struct world *world, const char *name, int32_t ede);
/* A referral from the top-level zone's server. */
void world_refer(const struct world *world, const struct test_zone *zone, const char *server_name);
/* The stub's exchange with the resolver, with the options of EXCHANGE. */
#define RESOLVE(world, name, type, more_flags, ...)                                                \
    EXCHANGE((world)->scenario, name, type, .client = WORLD_STUB, .server = WORLD_INSIDE,          \
             .query_flags = FLAG_RD, .flags = FLAG_RA | (more_flags), __VA_ARGS__)

/* Fails the test unless there is just one incident, of this code and subject. */
const struct incident *world_sole_incident(const struct outcome *outcome, enum finding_code code,
                                           const char *subject);
/* Fails the test unless the message has this finding, and `cause` in its upstream list. */
const struct finding *assert_explained(const struct outcome *outcome, frame_id frame,
                                       enum finding_code code, frame_id cause);
/* What `rrsight summary` prints, from its first incident or warning on, with lines joined. */
const char *world_summary_text(const struct outcome *outcome);
