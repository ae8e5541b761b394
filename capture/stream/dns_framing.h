/* DNS in a stream: each message follows its length, in two bytes (RFC 1035 §4.2.2). */
#pragma once

#include "capture/stream/consumer.h"

/* Reports each message, and each gap as a loss. It has no state. */
extern const struct consumer dns_framing;
