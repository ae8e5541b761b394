/* Signed zones for tests, and the records that deny names in them. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "tests/support/signer.h"

/* A test may change any field before it calls scenario_chain. */
struct test_zone {
    const char *name;
    const struct test_zone *parent; /* NULL at the top */
    const struct test_key *ksk;
    const struct test_key *zsk;
    struct record_list keys; /* both keys, signed by the KSK */
    struct record_list ds;   /* SHA-256 of the KSK, signed by the parent's ZSK if there is one */
    struct record_list soa;  /* signed by the ZSK; its minimum is TEST_TTL */
};

/* ZONE("example.", root, .algorithm = 13): takes the options of KEY, other than the flags. */
#define ZONE(name, parent, ...)                                                                    \
    test_zone_create(name, parent, (struct test_key_options){__VA_ARGS__})
struct test_zone *test_zone_create(const char *name, const struct test_zone *parent,
                                   struct test_key_options options);

/* Zone text, signed by the ZSK with the default options. */
struct record_list test_zone_records(const struct test_zone *zone, const char *format, ...)
    PRINTF_LIKE(2, 3);

struct test_nsec3_options {
    const char *salt; /* in hex; none */
    uint16_t iterations;
    bool opt_out;
};

/* RFC 5155 §5, in base32hex. */
#define NSEC3_HASH(name, ...) test_nsec3_hash(name, (struct test_nsec3_options){__VA_ARGS__})
const char *test_nsec3_hash(const char *name, struct test_nsec3_options options);

/* A signed NSEC3 record that matches `name`, lists `types` ("A RRSIG") and covers nothing. */
#define NSEC3_MATCHING(zone, name, types, ...)                                                     \
    test_nsec3_matching(zone, name, types, (struct test_nsec3_options){__VA_ARGS__})
struct record_list test_nsec3_matching(const struct test_zone *zone, const char *name,
                                       const char *types, struct test_nsec3_options options);

/* A signed NSEC3 record that covers `name` and nothing else. */
#define NSEC3_COVERING(zone, name, ...)                                                            \
    test_nsec3_covering(zone, name, (struct test_nsec3_options){__VA_ARGS__})
struct record_list test_nsec3_covering(const struct test_zone *zone, const char *name,
                                       struct test_nsec3_options options);
