#include "tests/analyze/mishaps.h"

#include "tests/support/unit.h"

enum {
    ETHERNET_SIZE = 14,
    IPV4_SIZE = 20,
    IPV6_SIZE = 40,
    UDP_SIZE = 8,
    ICMP_SIZE = 8,
    FRAGMENT_SIZE = 96,
};

void world_pause(const struct world *world, int64_t milliseconds)
{
    world->scenario->now += milliseconds * MILLISECOND;
}

void world_tick(const struct world *world, int64_t seconds)
{
    scenario_wait(world->scenario, seconds);
    EXCHANGE(world->scenario, "tick.", TYPE_TXT, .client = "203.0.113.1", .server = "203.0.113.2",
             .answer = test_records("tick. TXT tock"));
}

frame_id world_delegate(const struct world *world, const char *zone, const char *ns,
                        const char *glue)
{
    return EXCHANGE(world->scenario, zone, TYPE_A, .flags = TEST_ZERO, .server = PARENT_SERVER,
                    .authority = test_records("%s", ns),
                    .additional =
                        glue != NULL ? test_records("%s", glue) : (struct record_list){0});
}

void world_delegate_shop(const struct world *world, bool two_servers)
{
    if (two_servers)
        world_delegate(world, "shop.test.",
                       "shop.test. NS a.shop.test.\nshop.test. NS b.shop.test.",
                       "a.shop.test. A " SERVER "\nb.shop.test. A " WORLD_OTHER_SERVER);
    else
        world_delegate(world, "shop.test.", "shop.test. NS a.shop.test.", "a.shop.test. A " SERVER);
}

frame_id world_lose(const struct world *world, const char *name, const char *server,
                    int64_t milliseconds)
{
    const frame_id query =
        EXCHANGE(world->scenario, name, TYPE_A, .server = server, .no_reply = true);
    world_pause(world, milliseconds);
    return query;
}

frame_id world_answer(const struct world *world, const char *name, const char *server)
{
    return EXCHANGE(world->scenario, name, TYPE_A, .server = server,
                    .answer = test_records("%s A 192.0.2.80", name));
}

static struct test_packet *last_packet(const struct world *world)
{
    return &world->scenario->packets[world->scenario->packet_count - 1];
}

static void put_length(uint8_t *field, size_t length)
{
    field[0] = (uint8_t)(length >> 8);
    field[1] = (uint8_t)length;
}

frame_id world_icmp(const struct world *world, frame_id query, uint8_t type, uint8_t code,
                    size_t payload)
{
    const frame_id frame = world_lose(world, ".", NULL, 0); /* a packet to write over */
    const struct test_packet *quoted = &world->scenario->packets[query - 1];
    const uint8_t *old_ip = quoted->data + ETHERNET_SIZE;
    const bool v4 = old_ip[0] >> 4 == 4;
    const size_t header = v4 ? IPV4_SIZE : IPV6_SIZE;
    const size_t address = v4 ? 4 : 16;
    const size_t quote = MIN_OF(header + UDP_SIZE + payload, quoted->size - ETHERNET_SIZE);

    struct test_packet *packet = last_packet(world);
    packet->size = packet->wire_size = ETHERNET_SIZE + header + ICMP_SIZE + quote;
    packet->message_offset = packet->size;
    packet->data = arena_zeroed(scratch_arena(), packet->size, 1);
    uint8_t *ip = packet->data + ETHERNET_SIZE;
    memcpy(packet->data, quoted->data, ETHERNET_SIZE + header);
    memcpy(ip + header - 2 * address, old_ip + header - address, address);
    memcpy(ip + header - address, old_ip + header - 2 * address, address);
    put_length(ip + (v4 ? 2 : 4), (v4 ? header : 0) + ICMP_SIZE + quote);
    ip[v4 ? 9 : 6] = v4 ? 1 : 58;
    ip[header] = type;
    ip[header + 1] = code;
    memcpy(ip + header + ICMP_SIZE, old_ip, quote);
    return frame;
}

void world_keep_first_fragment(const struct world *world)
{
    struct test_packet *packet = last_packet(world);
    assert_true(packet->size > ETHERNET_SIZE + IPV4_SIZE + FRAGMENT_SIZE);
    packet->size = packet->wire_size = ETHERNET_SIZE + IPV4_SIZE + FRAGMENT_SIZE;
    put_length(packet->data + ETHERNET_SIZE + 2, IPV4_SIZE + FRAGMENT_SIZE);
    put_length(packet->data + ETHERNET_SIZE + 4, world->scenario->packet_count);
    packet->data[ETHERNET_SIZE + 6] = 0x20; /* more fragments */
}

void world_syn(const struct world *world, const char *client, const char *server)
{
    EXCHANGE(world->scenario, ".", TYPE_A, .client = client, .server = server, .tcp = true,
             .no_query = true, .no_reply = true);
    world->scenario->packet_count -= 2; /* the rest of the handshake */
}

const struct incident *world_warning(const struct outcome *outcome, enum finding_code code)
{
    for (size_t i = 0; i < outcome->summary->warning_count; i++) {
        if (outcome->summary->warnings[i].code == code)
            return &outcome->summary->warnings[i];
    }
    fail_msg("expected a warning of %s, but got: %s", finding_kind(code)->code,
             world_summary_text(outcome));
    return NULL;
}

void assert_no_fault(const struct outcome *outcome)
{
    if (outcome->summary->incident_count + outcome->summary->warning_count > 0)
        fail_msg("expected no incident and no warning, but got: %s", world_summary_text(outcome));
}
