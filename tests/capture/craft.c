#include "tests/capture/craft.h"

#include <bzlib.h>
#include <lz4frame.h>
#include <lzma.h>
#include <openssl/evp.h>
#include <stdlib.h>
#include <zlib.h>
#include <zstd.h>

#include "base/text.h"
#include "capture/net/dissector.h"
#include "capture/net/ip.h"
#include "capture/net/link.h"
#include "tests/support/random.h"
#include "tests/support/scratch.h"
#include "tests/support/unit.h"

static struct test_bytes keep(struct text *text)
{
    const size_t size = text->size;
    return (struct test_bytes){(uint8_t *)scratch_keep(text), size};
}

struct test_bytes craft_hex(const char *hex)
{
    struct text out = {0};
    while (*hex != '\0') {
        if (*hex == ' ') {
            hex++;
            continue;
        }
        const char digits[] = {hex[0], hex[1], '\0'};
        char *end = (char *)hex + 2;
        const size_t count = *end == '*' ? strtoul(end + 1, &end, 10) : 1;
        text_repeat(&out, (char)strtoul(digits, NULL, 16), count);
        hex = end;
    }
    return keep(&out);
}

struct test_bytes craft_number(uint64_t value, size_t size, bool big_endian)
{
    struct text out = {0};
    for (size_t i = 0; i < size; i++)
        text_char(&out, (char)(value >> 8 * (big_endian ? size - 1 - i : i)));
    return keep(&out);
}

struct test_bytes craft_slice(struct test_bytes bytes, size_t from, size_t to)
{
    assert_true(from <= to && to <= bytes.size);
    return (struct test_bytes){bytes.data + from, to - from};
}

struct test_bytes craft_concat(const struct test_bytes *parts, size_t count)
{
    struct text out = {0};
    for (size_t i = 0; i < count; i++)
        text_append(&out, parts[i].data, parts[i].size);
    return keep(&out);
}

static struct test_bytes keep_with(struct text *header, struct test_bytes payload)
{
    text_append(header, payload.data, payload.size);
    return keep(header);
}

struct test_bytes craft_message(uint16_t id, size_t size)
{
    /* The question "a. TYPE65280", and one answer with opaque data. */
    static const char body[] = "\x84\0\0\1\0\1\0\0\0\0\1a\0\xff\0\0\1\xc0\x0c\xff\0\0\1\0\0\0\x3c";
    struct text out = {0};
    text_wire_u16(&out, id);
    text_append(&out, body, sizeof body - 1);
    const size_t data_size = size - out.size - 2;
    text_wire_u16(&out, (uint16_t)data_size);
    uint64_t seed = id;
    random_fill(&seed, (uint8_t *)text_room(&out, data_size), data_size);
    out.size += data_size;
    return keep(&out);
}

struct test_bytes craft_prefixed(struct test_bytes message)
{
    return CONCAT(craft_number(message.size, 2, true), message);
}

struct test_bytes craft_udp(uint16_t from, uint16_t to, struct test_bytes payload)
{
    struct text out = {0};
    text_wire_u32(&out, (uint32_t)from << 16 | to);
    text_wire_u32(&out, (uint32_t)(payload.size + 8) << 16);
    return keep_with(&out, payload);
}

struct test_bytes craft_tcp(uint16_t from, uint16_t to, uint32_t sequence, uint8_t flags,
                            struct test_bytes payload)
{
    struct text out = {0};
    text_wire_u32(&out, (uint32_t)from << 16 | to);
    text_wire_u32(&out, sequence);
    text_wire_u32(&out, 0);
    text_wire_u32(&out, 0x6000ffffU | (uint32_t)flags << 16);
    text_wire_u32(&out, 0);
    text_wire_u32(&out, 0x01010101); /* options */
    return keep_with(&out, payload);
}

static void put_ipv4(struct text *out, uint8_t protocol, uint32_t id_and_offset, size_t size)
{
    text_wire_u32(out, 0x45000000U | (uint32_t)(size + 20));
    text_wire_u32(out, id_and_offset);
    text_wire_u32(out, 0x40000000U | (uint32_t)protocol << 16);
    text_wire_u32(out, 0xc0000235);
    text_wire_u32(out, 0xc0000201);
}

static void put_ipv6(struct text *out, uint8_t protocol, size_t size)
{
    static const uint8_t addresses[2][16] = {{0x20, 0x01, 0x0d, 0xb8, [15] = 0x53},
                                             {0x20, 0x01, 0x0d, 0xb8, [15] = 0x01}};
    text_wire_u32(out, 0x60000000);
    text_wire_u32(out, (uint32_t)size << 16 | (uint32_t)protocol << 8 | 64);
    text_append(out, addresses, sizeof addresses);
}

struct test_bytes craft_ip(int version, uint8_t protocol, struct test_bytes payload)
{
    struct text out = {0};
    if (version == 4)
        put_ipv4(&out, protocol, 0, payload.size);
    else
        put_ipv6(&out, protocol, payload.size);
    return keep_with(&out, payload);
}

struct test_bytes craft_fragment(int version, uint8_t protocol, uint16_t id,
                                 struct test_bytes payload, size_t from, size_t to)
{
    struct text out = {0};
    const uint32_t more = to < payload.size;
    if (version == 4) {
        put_ipv4(&out, protocol, (uint32_t)id << 16 | more << 13 | (uint32_t)from / 8, to - from);
    } else {
        put_ipv6(&out, 44, to - from + 8);
        text_wire_u32(&out, (uint32_t)protocol << 24 | (uint32_t)from | more);
        text_wire_u32(&out, id);
    }
    return keep_with(&out, craft_slice(payload, from, to));
}

struct test_bytes craft_reply(int version, struct test_bytes message)
{
    return craft_ip(version, PROTOCOL_UDP, craft_udp(PORT_DNS, CRAFT_CLIENT_PORT, message));
}

struct test_bytes craft_pcap_header(uint32_t magic, uint32_t link_type, bool big_endian)
{
    /* The snap length is understated, as some writers do. */
    return CONCAT(craft_number(magic, 4, big_endian), craft_number(2, 2, big_endian),
                  craft_number(4, 2, big_endian), craft_hex("00*8"),
                  craft_number(64, 4, big_endian), craft_number(link_type, 4, big_endian));
}

struct test_bytes craft_pcap_record(uint32_t seconds, uint32_t fraction, struct test_bytes packet,
                                    bool big_endian)
{
    const struct test_bytes size = craft_number(packet.size, 4, big_endian);
    return CONCAT(craft_number(seconds, 4, big_endian), craft_number(fraction, 4, big_endian), size,
                  size, packet);
}

struct test_bytes craft_pcap(uint16_t first, uint16_t step, size_t count)
{
    struct text out = {0};
    const struct test_bytes header = craft_pcap_header(0xa1b2c3d4, LINK_RAW, false);
    text_append(&out, header.data, header.size);
    for (size_t i = 0; i < count; i++) {
        const uint16_t id = (uint16_t)(first + i * step);
        const struct test_bytes record =
            craft_pcap_record(id, 0, craft_reply(4, craft_message(id, 156)), false);
        text_append(&out, record.data, record.size);
    }
    return keep(&out);
}

static size_t compress_gzip(struct test_bytes plain, uint8_t *to, size_t room)
{
    z_stream stream = {.next_in = plain.data, .avail_in = (uInt)plain.size};
    assert_int_equal(deflateInit2(&stream, 1, Z_DEFLATED, MAX_WBITS + 16, 8, 0), Z_OK);
    stream.next_out = to;
    stream.avail_out = (uInt)room;
    assert_int_equal(deflate(&stream, Z_FINISH), Z_STREAM_END);
    deflateEnd(&stream);
    return stream.total_out;
}

static size_t compress_bzip2(struct test_bytes plain, uint8_t *to, size_t room)
{
    unsigned size = (unsigned)room;
    assert_int_equal(BZ2_bzBuffToBuffCompress((char *)to, &size, (char *)plain.data,
                                              (unsigned)plain.size, 1, 0, 0),
                     BZ_OK);
    return size;
}

static size_t compress_xz(struct test_bytes plain, uint8_t *to, size_t room)
{
    size_t size = 0;
    assert_int_equal(
        lzma_easy_buffer_encode(0, LZMA_CHECK_CRC32, NULL, plain.data, plain.size, to, &size, room),
        LZMA_OK);
    return size;
}

static size_t compress_zstd(struct test_bytes plain, uint8_t *to, size_t room)
{
    ZSTD_CCtx *context = ZSTD_createCCtx();
    ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
    const size_t size = ZSTD_compress2(context, to, room, plain.data, plain.size);
    ZSTD_freeCCtx(context);
    return size;
}

static size_t compress_lz4(struct test_bytes plain, uint8_t *to, size_t room)
{
    const LZ4F_preferences_t preferences = {.frameInfo.contentChecksumFlag =
                                                LZ4F_contentChecksumEnabled};
    return LZ4F_compressFrame(to, room, plain.data, plain.size, &preferences);
}

struct test_bytes craft_compress(int decompressor, struct test_bytes plain)
{
    static size_t (*const compressors[CRAFT_CODECS])(struct test_bytes, uint8_t *, size_t) = {
        compress_gzip, compress_bzip2, compress_xz, compress_zstd, compress_lz4};
    struct text out = {0};
    const size_t room = 2 * plain.size + 1024;
    const size_t size = compressors[decompressor](plain, (uint8_t *)text_room(&out, room), room);
    assert_in_range(size, 1, room);
    out.size = size;
    return keep(&out);
}

const char *craft_file(const char *name, struct test_bytes content)
{
    return scratch_write(name, content.data, content.size);
}

void craft_seal(struct text *out, const struct traffic_key *key, uint64_t number,
                struct reader header, struct reader plain)
{
    uint8_t nonce[AEAD_NONCE_SIZE];
    for (size_t i = 0; i < sizeof nonce; i++)
        nonce[i] = key->iv[i] ^ (i < 4 ? 0 : (uint8_t)(number >> 8 * (sizeof nonce - 1 - i)));
    uint8_t *sealed = (uint8_t *)text_room(out, plain.size + AEAD_TAG_SIZE);
    out->size += plain.size + AEAD_TAG_SIZE;
    EVP_CIPHER *cipher = EVP_CIPHER_fetch(NULL, key->suite->aead, NULL);
    EVP_CIPHER_CTX *context = EVP_CIPHER_CTX_new();
    int size = 0;
    assert_true(
        EVP_EncryptInit_ex2(context, cipher, key->key, nonce, NULL) &&
        EVP_EncryptUpdate(context, NULL, &size, header.data, (int)header.size) &&
        EVP_EncryptUpdate(context, sealed, &size, plain.data, (int)plain.size) &&
        EVP_EncryptFinal_ex(context, sealed + plain.size, &size) &&
        EVP_CIPHER_CTX_ctrl(context, EVP_CTRL_AEAD_GET_TAG, AEAD_TAG_SIZE, sealed + plain.size));
    EVP_CIPHER_CTX_free(context);
    EVP_CIPHER_free(cipher);
}
