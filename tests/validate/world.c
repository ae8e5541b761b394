#include "tests/validate/world.h"

struct world world_bare(void)
{
    struct test_zone *root = ZONE(".", NULL);
    return (struct world){root, ZONE("example.", root), scenario_create(root)};
}

struct world world_chained(void)
{
    const struct world world = world_bare();
    scenario_chain(world.scenario, world.zone);
    return world;
}

struct record_list www_address(void)
{
    return test_records("www.example. A 192.0.2.1");
}

frame_id ask_www(const struct world *world, struct record_list answer)
{
    return EXCHANGE(world->scenario, "www.example.", TYPE_A, .answer = answer);
}

frame_id ask_signed_www(const struct world *world)
{
    return ask_www(world, SIGNED(world->zone->zsk, www_address()));
}

frame_id deny_ds(const struct world *world, const struct test_zone *parent, const char *name,
                 const char *types)
{
    return EXCHANGE(
        world->scenario, name, TYPE_DS,
        .authority = JOIN(parent->soa, test_zone_records(parent, "%s NSEC \\000.%s %s RRSIG NSEC",
                                                         name, name, types)));
}
