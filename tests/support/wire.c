#include "tests/support/wire.h"

#include "decode/edns.h"
#include "decode/name.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

enum {
    DEFAULT_UDP_SIZE = 1232,
    DO_BIT = 0x8000,
    ADDITIONAL_COUNT_OFFSET = 10,
};

static void put_records(struct text *out, struct record_list records)
{
    for (size_t i = 0; i < records.count; i++)
        record_encode(out, &records.items[i]);
}

static void put_opt(struct text *out, const struct test_message *message)
{
    struct text options = {0};
    if (message->cookie != NULL) {
        text_wire_u16(&options, EDNS_COOKIE);
        text_wire_u16(&options, (uint16_t)strlen(message->cookie));
        text_put(&options, message->cookie);
    }
    if (message->nsid != NULL) {
        text_wire_u16(&options, EDNS_NSID);
        text_wire_u16(&options, (uint16_t)strlen(message->nsid));
        text_put(&options, message->nsid);
    }
    if (message->ede != 0) {
        const char *words = message->ede_text ? message->ede_text : "";
        text_wire_u16(&options, EDNS_EDE);
        text_wire_u16(&options, (uint16_t)(2 + strlen(words)));
        text_wire_u16(&options, (uint16_t)test_or_default(message->ede, 0));
        text_put(&options, words);
    }
    text_char(out, 0);
    text_wire_u16(out, TYPE_OPT);
    text_wire_u16(out, message->udp_size ? message->udp_size : DEFAULT_UDP_SIZE);
    text_wire_u32(out, (uint32_t)(message->rcode >> 4) << 24 |
                           (uint32_t)message->edns_version << 16 | message->edns_flags |
                           (message->no_do ? 0 : DO_BIT));
    text_wire_u16(out, (uint16_t)options.size);
    text_append(out, options.data, options.size);
    text_free(&options);
}

static void put_sig0(struct text *out, const struct test_message *message, size_t additional_count)
{
    struct text data = {0};
    text_append(&data, message->sig0_query.data, message->sig0_query.size);
    text_append(&data, out->data, out->size);
    const struct record sig0 = test_sign_transaction(message->sig0, &data, message->sig0_options);
    text_free(&data);
    record_encode(out, &sig0);
    out->data[ADDITIONAL_COUNT_OFFSET] = (char)((additional_count + 1) >> 8);
    out->data[ADDITIONAL_COUNT_OFFSET + 1] = (char)(additional_count + 1);
}

struct test_bytes test_message_encode(struct test_message message)
{
    const size_t additional_count = message.additional.count + (message.no_edns ? 0 : 1);
    struct text out = {0};
    text_wire_u16(&out, message.id);
    text_wire_u16(&out, (uint16_t)(message.flags | message.opcode << 11 | (message.rcode & 0xf)));
    text_wire_u16(&out, message.qname != NULL);
    text_wire_u16(&out, (uint16_t)message.answer.count);
    text_wire_u16(&out, (uint16_t)message.authority.count);
    text_wire_u16(&out, (uint16_t)additional_count);
    if (message.qname != NULL) {
        const uint8_t *qname = test_name(message.qname);
        text_append(&out, qname, name_size(qname));
        text_wire_u16(&out, message.qtype);
        text_wire_u16(&out, message.qclass ? message.qclass : CLASS_IN);
    }
    put_records(&out, message.answer);
    put_records(&out, message.authority);
    put_records(&out, message.additional);
    if (!message.no_edns)
        put_opt(&out, &message);
    if (message.sig0 != NULL)
        put_sig0(&out, &message, additional_count);

    const size_t size = out.size;
    assert_in_range(size, MESSAGE_HEADER_SIZE, UINT16_MAX);
    return (struct test_bytes){.data = (uint8_t *)scratch_keep(&out), .size = size};
}
