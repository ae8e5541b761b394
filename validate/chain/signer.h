/* A zone must not sign what it has delegated (RFC 4035 §5.3.1). */
#pragma once

#include "validate/judge.h"

/* Resolvers accept such a signature if it verifies, so it is then a warning. If it names no key of
 * the signer, the child wrote the wrong name into it, and takes the blame. No verdict changes.
 *
 * Only for the RRsets of a response: the evidence that it consults may lie below the link. */
void signer_check_delegation(struct judge *judge, struct proof_link *link);
