/* What is odd, weak or ill-formed in the keys of a DNSKEY or KEY set. */
#pragma once

#include "validate/judge.h"

/* Adds the findings of severity `least` or more, citing `frame`. */
void key_health_check(struct judge *judge, const struct rrset *rrset, frame_id frame,
                      enum severity least, struct finding_list *findings);
