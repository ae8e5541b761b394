/* A BPF expression, compiled for each link type that turns up. */
#pragma once

#include "base/error.h"
#include "capture/packet.h"

enum filter_result {
    FILTER_PASS,
    FILTER_REJECT,
    FILTER_FAILED, /* the expression makes no sense on this packet's link */
};

struct filter;

/* NULL if the expression is wrong. */
struct filter *filter_create(const char *expression, struct error *error);
void filter_destroy(struct filter *filter);
enum filter_result filter_apply(struct filter *filter, const struct packet *packet,
                                struct error *error);
