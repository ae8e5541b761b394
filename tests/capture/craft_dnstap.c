#include "tests/capture/craft_dnstap.h"

#include <string.h>

enum {
    WIRE_VARINT = 0,
    WIRE_BYTES = 2,
    WIRE_FIXED32 = 5,
};

static const struct test_bytes nothing;

static struct test_bytes varint(uint64_t value)
{
    struct test_bytes bytes = nothing;
    for (; value >= 0x80; value >>= 7)
        bytes = CONCAT(bytes, craft_number((value & 0x7f) | 0x80, 1, true));
    return CONCAT(bytes, craft_number(value, 1, true));
}

static struct test_bytes number_field(uint32_t field, uint64_t value)
{
    return value != 0 ? CONCAT(varint(field << 3 | WIRE_VARINT), varint(value)) : nothing;
}

static struct test_bytes bytes_field(uint32_t field, struct test_bytes value)
{
    return value.size > 0 ? CONCAT(varint(field << 3 | WIRE_BYTES), varint(value.size), value)
                          : nothing;
}

static struct test_bytes address_field(uint32_t field, struct address address)
{
    const size_t size = address.family == ADDRESS_V6 ? 16 : address.family;
    return bytes_field(field, (struct test_bytes){address.bytes, size});
}

static struct test_bytes time_fields(uint32_t field, timestamp time)
{
    if (time == 0)
        return nothing;
    return CONCAT(number_field(field, (uint64_t)(time / SECOND)),
                  varint((field + 1) << 3 | WIRE_FIXED32),
                  craft_number((uint64_t)(time % SECOND), 4, false));
}

static struct test_bytes with_length(struct test_bytes bytes)
{
    return CONCAT(craft_number(bytes.size, 4, true), bytes);
}

struct test_bytes craft_tap_frame(struct tap_entry entry)
{
    const bool response = entry.type % 2 == 0;
    const struct test_bytes message =
        CONCAT(number_field(1, entry.type), number_field(3, entry.protocol),
               address_field(4, entry.client), address_field(5, entry.server),
               number_field(6, entry.client_port), number_field(7, entry.server_port),
               time_fields(response ? 12 : 8, entry.time), bytes_field(11, entry.zone),
               bytes_field(response ? 14 : 10, entry.message), entry.more);
    return with_length(CONCAT(bytes_field(14, message), number_field(15, 1)));
}

struct test_bytes craft_tap_control(uint32_t type)
{
    char name[] = "protobuf:dnstap.Dnstap";
    const struct test_bytes field = CONCAT(
        craft_hex("00000001"), with_length((struct test_bytes){(uint8_t *)name, strlen(name)}));
    const bool bare = type == TAP_STOP || type == TAP_FINISH;
    return CONCAT(craft_hex("00000000"),
                  with_length(CONCAT(craft_number(type, 4, true), bare ? nothing : field)));
}
