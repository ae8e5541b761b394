/* A BPF expression, compiled for each link type that turns up. */
#pragma once

#include "base/error.h"
#include "capture/packet.h"

enum filter_result {
    FILTER_PASS,
    FILTER_REJECT,
    FILTER_FAILED, /* the expression makes no sense on this packet's link */
};

struct packet_filter;

/* NULL if the expression is wrong. */
struct packet_filter *packet_filter_create(const char *expression, struct error *error);
void packet_filter_destroy(struct packet_filter *filter);
enum filter_result packet_filter_apply(struct packet_filter *filter, const struct packet *packet,
                                       struct error *error);
