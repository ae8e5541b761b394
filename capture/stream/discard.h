/* The consumer for a stream that is of no more use. It makes the stream hold nothing. */
#pragma once

#include "capture/stream/consumer.h"

extern const struct consumer discard;
