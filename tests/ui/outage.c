#include "tests/ui/outage.h"

#include "decode/message.h"

struct outage outage_create(void)
{
    const struct test_zone *root = ZONE(".", NULL);
    const struct test_zone *zone = ZONE("example.", root);
    struct scenario *scenario = scenario_create(root);
    scenario_chain(scenario, zone);
    EXCHANGE(scenario, "www.example.", TYPE_A,
             .answer = test_zone_records(zone, "www.example. A 203.0.113.80"));

    struct test_exchange stub = {.client = "198.51.100.7",
                                 .server = scenario->client,
                                 .id = 77,
                                 .query_flags = FLAG_RD,
                                 .flags = FLAG_RA,
                                 .rcode = RCODE_SERVFAIL,
                                 .no_reply = true};
    scenario_exchange(scenario, "old.example.", TYPE_A, stub);
    EXCHANGE(scenario, "old.example.", TYPE_A,
             .answer = SIGNED(zone->zsk, test_records("old.example. A 203.0.113.81"),
                              .expiration = TEST_NOW - 2 * TEST_DAY));
    stub.no_reply = false;
    stub.no_query = true;
    scenario_exchange(scenario, "old.example.", TYPE_A, stub);

    EXCHANGE(scenario, "mail.example.", TYPE_MX,
             .answer = test_zone_records(zone, "mail.example. MX 10 www.example."));
    return (struct outage){scenario, zone};
}
