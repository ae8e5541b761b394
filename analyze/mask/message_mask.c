#include "analyze/mask/message_mask.h"

#include "decode/edns.h"
#include "decode/wire_name.h"

enum {
    SUBNET_HEADER_SIZE = 4,
    CLIENT_COOKIE_SIZE = 8,
    IANA_FAMILY_V4 = 1,
    /* As a name this is a pointer forward, so a malformed message stays so. */
    BLANK = 0xff,
};

/* RFC 7871 §6. The bits beyond the prefix must stay zero. */
static void mask_subnet(struct pseudonyms *pseudonyms, uint8_t *data, size_t size)
{
    struct reader option = reader_over(data, size);
    const bool v4 = reader_u16(&option) == IANA_FAMILY_V4;
    const size_t prefix = reader_u8(&option);
    if (size <= SUBNET_HEADER_SIZE)
        return;
    uint8_t *bytes = data + SUBNET_HEADER_SIZE;
    const size_t count = size - SUBNET_HEADER_SIZE;
    struct address address = {.family = v4 ? ADDRESS_V4 : ADDRESS_V6};
    const size_t held = MIN_OF(count, v4 ? 4 : sizeof address.bytes);
    memcpy(address.bytes, bytes, held);
    pseudonym_of_address(pseudonyms, &address);
    memset(bytes, 0, count);
    memcpy(bytes, address.bytes, held);
    if (prefix % 8 != 0 && prefix / 8 < count)
        bytes[prefix / 8] &= (uint8_t)(0xff00 >> prefix % 8);
}

/* Each half by itself, so that a reply still echoes the client's half (RFC 7873 §5.3). The server's
 * half is made from the client's address. */
static void mask_cookie(struct pseudonyms *pseudonyms, uint8_t *data, size_t size)
{
    const size_t first = MIN_OF(size, CLIENT_COOKIE_SIZE);
    pseudonym_of_bytes(pseudonyms, data, first);
    pseudonym_of_bytes(pseudonyms, data + first, size - first);
}

/* Forwarders put MAC addresses and device IDs into options of their own, so an option is masked
 * unless it is known to be harmless: NSID, the algorithm lists, EXPIRE, keepalive, padding, CHAIN,
 * key tags, EDE, the report channel and the zone's version. */
static bool is_harmless(uint16_t code)
{
    static const uint16_t codes[] = {3, 5, 6, 7, 9, 11, 12, 13, 14, 15, 18, 19};
    for (size_t i = 0; i < COUNT_OF(codes); i++) {
        if (codes[i] == code)
            return true;
    }
    return false;
}

static void mask_options(struct pseudonyms *pseudonyms, uint8_t *rdata, size_t size)
{
    struct reader options = reader_over(rdata, size);
    while (reader_left(&options) > 0) {
        const uint16_t code = reader_u16(&options);
        const size_t claimed = reader_u16(&options);
        if (options.failed)
            return;
        uint8_t *data = rdata + options.offset;
        const size_t held = MIN_OF(claimed, reader_left(&options));
        if (code == EDNS_CLIENT_SUBNET)
            mask_subnet(pseudonyms, data, held);
        else if (code == EDNS_COOKIE)
            mask_cookie(pseudonyms, data, held);
        else if (!is_harmless(code) || held < claimed)
            pseudonym_of_bytes(pseudonyms, data, held);
        reader_skip(&options, held);
    }
}

/* False, with the reader where the unreadable part begins, if the entry is cut or malformed. */
static bool mask_entry(struct pseudonyms *pseudonyms, uint8_t *wire, struct reader *message,
                       bool is_question)
{
    struct reader entry = *message;
    struct wire_name name;
    const bool named = wire_name_read(&entry, &name);
    const uint16_t type = reader_u16(&entry);
    reader_skip(&entry, is_question ? 2 : 6);
    const size_t claimed = is_question ? 0 : reader_u16(&entry);
    if (!named || entry.failed)
        return false;
    *message = entry;
    const size_t held = MIN_OF(claimed, reader_left(message));
    if (type == TYPE_OPT)
        mask_options(pseudonyms, wire + message->offset, held);
    if (type == TYPE_OPT || held == claimed)
        reader_skip(message, held);
    return held == claimed;
}

void message_mask(struct pseudonyms *pseudonyms, uint8_t *wire, size_t size)
{
    struct reader message = reader_over(wire, size);
    reader_skip(&message, 4);
    const size_t questions = reader_u16(&message);
    size_t entries = questions;
    for (size_t i = 0; i < SECTION_COUNT; i++)
        entries += reader_u16(&message);
    if (message.failed)
        return;
    for (size_t i = 0; i < entries && mask_entry(pseudonyms, wire, &message, i < questions); i++)
        continue;
    /* What cannot be read may hold anything. */
    memset(wire + message.offset, BLANK, reader_left(&message));
}
