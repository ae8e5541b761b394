/* What a signature check means for a link, and the findings that say so. */
#pragma once

#include "validate/chain/signature.h"

/* Applies `link->check`, made under trusted keys: the link holds, breaks, or is left open. */
void link_settle_check(struct judge *judge, struct proof_link *link);
/* Checks the link's RRset under any key seen, and notes what can be said without a chain. */
void link_check_untrusted(struct judge *judge, struct proof_link *link);
/* Notes what `link->check`, made under untrusted keys, shows. */
void link_explain_untrusted(struct judge *judge, struct proof_link *link);
