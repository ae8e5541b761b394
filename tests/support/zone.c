#include "tests/support/zone.h"

#include "base/encoding.h"
#include "tests/support/canonical.h"
#include "tests/support/key_pair.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

enum {
    HASH_SIZE = 20,
};

/* What follows "label." in a name of the zone. */
static const char *suffix(const struct test_zone *zone)
{
    return strcmp(zone->name, ".") == 0 ? "" : zone->name;
}

struct test_zone *test_zone_create(const char *name, const struct test_zone *parent,
                                   struct test_key_options options)
{
    struct test_zone *zone = arena_zeroed(scratch_arena(), 1, sizeof *zone);
    zone->name =
        arena_printf(scratch_arena(), "%s%s", name, name[strlen(name) - 1] == '.' ? "" : ".");
    zone->parent = parent;
    options.flags = TEST_KSK;
    zone->ksk = test_key_create(name, options);
    options.flags = TEST_ZSK;
    do
        zone->zsk = test_key_create(name, options);
    while (zone->zsk->tag == zone->ksk->tag);

    zone->keys = SIGNED(zone->ksk, JOIN(zone->ksk->record, zone->zsk->record));
    zone->ds = test_key_ds(zone->ksk, 2);
    if (parent != NULL)
        zone->ds = SIGNED(parent->zsk, zone->ds);
    zone->soa = test_zone_records(zone, "%s SOA ns.%s admin.%s 1 7200 3600 1209600 %d", zone->name,
                                  suffix(zone), suffix(zone), TEST_TTL);
    return zone;
}

struct record_list test_zone_records(const struct test_zone *zone, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    const char *text = arena_vprintf(scratch_arena(), format, args);
    va_end(args);
    return SIGNED(zone->zsk, test_records("%s", text));
}

/* The hash of `name`, plus `step` (-1, 0 or 1), in base32hex. */
static const char *hash_near(const char *name, const struct test_nsec3_options *options, int step)
{
    struct text salt = {0};
    if (options->salt != NULL)
        assert_true(hex_decode(&salt, options->salt, strlen(options->salt)));
    struct text value = {0};
    test_canonical_name(&value, test_name(name));
    for (uint32_t i = 0; i <= options->iterations; i++) {
        struct text next = {0};
        text_append(&value, salt.data, salt.size);
        test_digest(&next, "SHA1", &value);
        text_free(&value);
        value = next;
    }
    text_free(&salt);

    uint8_t *hash = (uint8_t *)scratch_keep(&value);
    for (size_t i = HASH_SIZE; i > 0 && step != 0; i--) {
        const int sum = hash[i - 1] + step;
        hash[i - 1] = (uint8_t)sum;
        if (sum == hash[i - 1])
            step = 0;
    }
    base32hex_encode(&value, hash, HASH_SIZE);
    return scratch_keep(&value);
}

const char *test_nsec3_hash(const char *name, struct test_nsec3_options options)
{
    return hash_near(name, &options, 0);
}

/* From the hash of `name` plus `start`, to that hash plus 1. */
static struct record_list span(const struct test_zone *zone, const char *name, int start,
                               const char *types, const struct test_nsec3_options *options)
{
    return test_zone_records(zone, "%s.%s NSEC3 1 %d %u %s %s %s", hash_near(name, options, start),
                             suffix(zone), options->opt_out, options->iterations,
                             options->salt ? options->salt : "-", hash_near(name, options, 1),
                             types);
}

struct record_list test_nsec3_matching(const struct test_zone *zone, const char *name,
                                       const char *types, struct test_nsec3_options options)
{
    return span(zone, name, 0, types, &options);
}

struct record_list test_nsec3_covering(const struct test_zone *zone, const char *name,
                                       struct test_nsec3_options options)
{
    return span(zone, name, -1, "A RRSIG", &options);
}
