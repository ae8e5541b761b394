/* The trust-anchors, managed-keys and trusted-keys blocks of BIND's configuration. */
#pragma once

#include <stdbool.h>

#include "decode/record_text.h"

/* Whether the text is in that syntax, and not a zone file. */
bool bind_anchors_recognise(struct lexer lexer);
/* Statements outside those blocks are passed over, so a whole named.conf will do. */
bool bind_anchors_read(struct record_source *source);
