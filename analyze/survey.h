/* What the first reading notes of a capture, besides its evidence. A zeroed survey is empty. */
#pragma once

#include "analyze/pairing/early_replies.h"
#include "analyze/pairing/losses.h"
#include "analyze/pairing/outlook.h"
#include "base/address_set.h"

enum {
    MAX_CLIENTS = 65536,
};

struct survey {
    struct address_set clients; /* whose queries it shows: only a reply to one can be unsolicited */
    struct address_set validating_resolvers; /* that gave a signed answer with AD */
    struct loss_table losses;
    struct early_replies early_replies;
    struct outlook outlook;
    bool has_sig_in_reply;
    bool has_message_without_do;
};

/* These take every event, in capture order. */
void survey_note_message(struct survey *survey, const struct event *event,
                         const struct message_peek *peek, bool is_multicast);
void survey_note_other(struct survey *survey, const struct event *event);
void survey_free(struct survey *survey);
