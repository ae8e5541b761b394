/* ede-disagrees: a resolver's Extended DNS Error (RFC 8914) tells of a DNSSEC failure that the
 * capture does not bear out. */
#pragma once

#include "analyze/history/reply.h"

/* Raises it if the EDE does not fit what `frame` showed: `cause`, or if that is NULL, a secure
 * answer. */
void ede_compare(const struct reply *reply, const struct symptom *cause, frame_id frame);
