#include "capture/transport.h"

#include "capture/net/ip.h"

const struct transport_info transport_table[TRANSPORT_COUNT] = {
    [TRANSPORT_UDP] = {"udp", "UDP", PROTOCOL_UDP, .is_stream = false},
    [TRANSPORT_TCP] = {"tcp", "TCP", PROTOCOL_TCP, .is_stream = true},
    [TRANSPORT_DOT] = {"dot", "TLS", PROTOCOL_TCP, .is_stream = true, .is_encrypted = true},
    [TRANSPORT_DOH] = {"doh", "HTTPS", PROTOCOL_TCP, .is_stream = true, .is_encrypted = true},
    [TRANSPORT_DOQ] = {"doq", "QUIC", PROTOCOL_UDP, .is_stream = true, .is_encrypted = true},
};
