#include "capture/net/wifi.h"

enum {
    SUBFRAME_HEADER_SIZE = 14, /* in an aggregate */
    PADDING_SIZE = 2,          /* some drivers pad the header to a multiple of four */
    IV_SIZE_MAX = 8,
};

static bool starts_snap(struct reader bytes)
{
    return reader_u32(&bytes) == 0xaaaa0300 && reader_u8(&bytes) == 0;
}

/* A driver that has decrypted a frame may leave its Protected bit set, and its IV in place.
 * Ciphertext does not look like a SNAP header. */
static uint16_t find_decrypted(struct reader *bytes)
{
    for (size_t gap = 0; gap <= PADDING_SIZE + IV_SIZE_MAX; gap += 2, reader_skip(bytes, 2)) {
        if (starts_snap(*bytes))
            return ETHER_LLC;
    }
    return ETHER_ENCRYPTED_WIFI;
}

static uint16_t read_after_control(struct reader *bytes, uint16_t control)
{
    const bool has_data = (control & 0x004f) == 0x0008;
    const bool has_qos = control & 0x0080;
    const bool has_fourth_address = (control & 0x0300) == 0x0300;
    const bool is_protected = control & 0x4000;
    const bool has_ht_control = has_qos && (control & 0x8000);
    if (!has_data)
        return ETHER_NONE;
    reader_skip(bytes, has_fourth_address ? 28 : 22);
    const bool aggregated = has_qos && (reader_u16le(bytes) & 0x0080);
    reader_skip(bytes, has_ht_control ? 4 : 0);
    reader_skip(bytes, aggregated ? SUBFRAME_HEADER_SIZE : 0);
    if (is_protected)
        return find_decrypted(bytes);
    reader_skip(bytes, starts_snap(*bytes) ? 0 : PADDING_SIZE);
    return ETHER_LLC;
}

uint16_t wifi_read(struct reader *bytes)
{
    return read_after_control(bytes, reader_u16le(bytes));
}

uint16_t wifi_read_swapped(struct reader *bytes)
{
    return read_after_control(bytes, reader_u16(bytes));
}

uint16_t wifi_read_radiotap(struct reader *bytes)
{
    reader_skip(bytes, 2);
    link_skip_to(bytes, reader_u16le(bytes));
    return wifi_read(bytes);
}

uint16_t wifi_read_prism(struct reader *bytes)
{
    reader_skip(bytes, 144);
    return wifi_read(bytes);
}

uint16_t wifi_read_avs(struct reader *bytes)
{
    reader_skip(bytes, 4);
    link_skip_to(bytes, reader_u32(bytes));
    return wifi_read(bytes);
}
