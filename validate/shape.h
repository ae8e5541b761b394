/* What kind of response a message is. */
#pragma once

#include <stdbool.h>

#include "decode/message.h"
#include "validate/exchange.h"
#include "validate/rrset.h"

/* Whether it is a whole, ordinary response of class IN that claims something about the DNS. */
bool response_has_substance(const struct message *message, const struct exchange *exchange);
/* Whether signatures were asked for, as far as the capture shows. */
bool response_wants_dnssec(const struct message *message, const struct exchange *exchange);
bool response_is_transfer(const struct message *message, const struct exchange *exchange);
/* The NS RRset that the response refers to, or NULL if it is no referral. */
const struct rrset *response_referral(const struct message *message,
                                      const struct rrset_list *rrsets);

struct rrset_selection {
    const struct rrset **items;
    size_t count;
};

/* The NSEC, NXT and NSEC3 RRsets of the authority section. */
struct rrset_selection response_denials(const struct rrset_list *rrsets, struct arena *arena);
