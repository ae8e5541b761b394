/* --trust-captured: a self-signed key set as an anchor, where no chain reaches it
 * (docs/verdicts.md, rule 6c). */
#pragma once

#include "validate/judge.h"

/* NULL unless the option is on and the capture has a self-signed key set of `zone`. Also NULL for a
 * root that the built-in anchors match, so that a forged root cannot stand beside the real one. */
const struct proof_link *captured_anchor(struct judge *judge, const uint8_t *zone);
