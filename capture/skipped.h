/* The commonest kinds of traffic that were not read, so that a capture without DNS says why. */
#pragma once

#include <stdint.h>

#include "base/text.h"

/* The last header that could be read, and the field of it that named what follows. */
enum skipped_layer {
    SKIPPED_NOT_IP, /* by a link or tunnel header that has no EtherType */
    SKIPPED_ENCRYPTED_WIFI,
    SKIPPED_BAD_HEADER, /* cut short, or damaged */
    SKIPPED_ETHERTYPE,
    SKIPPED_IP_PROTOCOL,
    SKIPPED_UDP_PORT,
    SKIPPED_TCP_PORT,
    SKIPPED_LAYER_COUNT,
};

enum {
    SKIPPED_KINDS_LISTED = 8,
};

struct skipped_kind {
    enum skipped_layer layer;
    uint16_t number; /* 0 in the layers before SKIPPED_ETHERTYPE */
    uint64_t packets;
};

/* The most packets first; places that are not in use have none. A zeroed list is empty. */
struct skipped_list {
    struct skipped_kind kinds[SKIPPED_KINDS_LISTED];
};

/* As JSON has them. */
extern const char *const skipped_layer_names[SKIPPED_LAYER_COUNT];

/* Lists the kind with this total, which has not fallen, if it is among the commonest. */
void skipped_list_set(struct skipped_list *list, struct skipped_kind kind);
void skipped_list_merge(struct skipped_list *list, const struct skipped_list *more);
/* Completes "3 packets": "on UDP port 123", "of EtherType 0x0806 (ARP)". */
void skipped_kind_print(struct text *out, struct skipped_kind kind);
