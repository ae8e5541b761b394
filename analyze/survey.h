/* What the first reading notes of a capture, besides its evidence. A zeroed survey is empty. */
#pragma once

#include "analyze/pairing/clients.h"
#include "analyze/pairing/early_replies.h"
#include "analyze/pairing/losses.h"
#include "analyze/pairing/outlook.h"

struct survey {
    struct client_set clients;
    struct client_set validating_resolvers; /* that gave a signed answer with AD */
    struct loss_table losses;
    struct early_replies early_replies;
    struct outlook outlook;
    bool has_sig_in_reply;
    bool has_reply_without_do;
};

static inline void survey_free(struct survey *survey)
{
    client_set_free(&survey->clients);
    client_set_free(&survey->validating_resolvers);
    loss_table_free(&survey->losses);
    early_replies_free(&survey->early_replies);
    outlook_free(&survey->outlook);
}
