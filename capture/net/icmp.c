#include "capture/net/icmp.h"

#include "base/util.h"

enum {
    ANY_CODE = 0x100,
    NOT_AN_ERROR = 0xff,
};

/* The first row that fits counts. A packet that was too big is sent again in pieces. */
static const struct {
    uint8_t protocol;
    uint8_t type;
    uint16_t code;
    uint8_t reason;
} errors[] = {
    {PROTOCOL_ICMP, 3, 0, ICMP_NO_ROUTE},       {PROTOCOL_ICMP, 3, 2, ICMP_NO_PORT},
    {PROTOCOL_ICMP, 3, 3, ICMP_NO_PORT},        {PROTOCOL_ICMP, 3, 4, NOT_AN_ERROR},
    {PROTOCOL_ICMP, 3, 6, ICMP_NO_ROUTE},       {PROTOCOL_ICMP, 3, 9, ICMP_PROHIBITED},
    {PROTOCOL_ICMP, 3, 10, ICMP_PROHIBITED},    {PROTOCOL_ICMP, 3, 13, ICMP_PROHIBITED},
    {PROTOCOL_ICMP, 3, ANY_CODE, ICMP_NO_HOST}, {PROTOCOL_ICMP, 11, 0, ICMP_HOP_LIMIT},
    {PROTOCOL_ICMPV6, 1, 0, ICMP_NO_ROUTE},     {PROTOCOL_ICMPV6, 1, 1, ICMP_PROHIBITED},
    {PROTOCOL_ICMPV6, 1, 4, ICMP_NO_PORT},      {PROTOCOL_ICMPV6, 1, 5, ICMP_PROHIBITED},
    {PROTOCOL_ICMPV6, 1, 6, ICMP_PROHIBITED},   {PROTOCOL_ICMPV6, 1, ANY_CODE, ICMP_NO_HOST},
    {PROTOCOL_ICMPV6, 3, 0, ICMP_HOP_LIMIT},
};

static uint8_t reason_for(uint8_t protocol, uint8_t type, uint8_t code)
{
    for (size_t i = 0; i < COUNT_OF(errors); i++) {
        if (errors[i].protocol == protocol && errors[i].type == type &&
            (errors[i].code == code || errors[i].code == ANY_CODE))
            return errors[i].reason;
    }
    return NOT_AN_ERROR;
}

bool icmp_read_error(const struct ip_packet *packet, struct icmp_error *error,
                     struct ip_packet *quoted)
{
    quoted->payload = packet->payload;
    struct reader *bytes = &quoted->payload.bytes;
    const uint8_t type = reader_u8(bytes);
    const uint8_t code = reader_u8(bytes);
    error->reporter = packet->source;
    error->reason = reason_for(packet->protocol, type, code);
    if (!reader_skip(bytes, 6) || error->reason == NOT_AN_ERROR)
        return false;
    const bool is_ip = packet->protocol == PROTOCOL_ICMP ? ip_read_v4(quoted) : ip_read_v6(quoted);
    return is_ip && quoted->fragment_offset == 0 &&
           address_equal(&quoted->source, &packet->destination);
}

const char *icmp_reason_name(enum icmp_reason reason)
{
    static const char *const names[] = {
        [ICMP_NO_ROUTE] = "network unreachable", [ICMP_NO_HOST] = "host unreachable",
        [ICMP_NO_PORT] = "port unreachable",     [ICMP_PROHIBITED] = "administratively prohibited",
        [ICMP_HOP_LIMIT] = "time exceeded",
    };
    return names[reason];
}
