/* Proves the parts of an unsigned response with the signatures of the same data elsewhere. */
#pragma once

#include "validate/denial/denial.h"
#include "validate/response/judged_message.h"

/* Each adds secure parts for what the response says and returns the first; or else adds nothing,
 * and returns NULL. Only for a response to a query without DO. */
const struct proof_link *borrow_rrset(struct judged_message *judged, const struct rrset *rrset);
const struct proof_link *borrow_denial(struct judged_message *judged,
                                       const struct denial_request *request);

/* Raises `signatures-borrowed`, if the verdict rests on any. */
void borrow_explain(struct judged_message *judged);
