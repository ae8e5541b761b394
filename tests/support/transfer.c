#include "tests/support/transfer.h"

#include "tests/support/scratch.h"

frame_id scenario_transfer(struct scenario *scenario, const char *zone, uint16_t type,
                           struct record_list records, size_t size)
{
    const uint16_t id = ++scenario->exchange_count;
    const size_t count = (records.count + size - 1) / size;
    struct test_bytes *messages = arena_zeroed(scratch_arena(), count, sizeof *messages);
    for (size_t i = 0; i < count; i++)
        messages[i] =
            MESSAGE(.id = id, .flags = FLAG_QR | FLAG_AA, .qname = i == 0 ? zone : NULL,
                    .qtype = type, .no_edns = true,
                    .answer = {records.items + i * size, MIN_OF(size, records.count - i * size)});
    const frame_id last =
        EXCHANGE(scenario, zone, type, .tcp = true, .no_edns = true, .reply_wire = messages[0],
                 .later_replies = messages + 1, .later_reply_count = count - 1);
    return last - (count - 1);
}
