/* DNS over QUIC: each query has a stream, framed as in TCP. A zone transfer's many responses share
 * their query's (RFC 9250 §4.2). */
#pragma once

#include "capture/quic/application.h"

extern const struct quic_application doq_application;
