/* Adds a response to the history, as a failure or as a success. */
#pragma once

#include "analyze/servfail/charge.h"

/* `noted` is what the response was counted for; for a SERVFAIL, `cause` is what lay behind it. */
void remember_reply(const struct failure_context *context, const struct reply *reply,
                    struct noted noted);
