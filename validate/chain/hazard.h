/* Cache hazards: what holds now, but fails in a cache that has an older version of the chain. */
#pragma once

#include "validate/judge.h"

/* A secure key set that an older DS set does not match. */
void hazard_check_keyset(struct judge *judge, struct proof_link *keys);
/* Secure data that no key of an older key set signs, or unsigned data below an older DS. */
void hazard_check_data(struct judge *judge, struct proof_link *data);
