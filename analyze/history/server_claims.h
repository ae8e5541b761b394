/* What each authoritative server just said of a name, signed or not. It serves to catch a server
 * that contradicts itself. A name at a server has one place, and a newcomer takes it. */
#pragma once

#include "analyze/history/reply.h"
#include "base/util.h"

enum {
    SERVER_CLAIM_NAMES = TABLE_SIZE(16384),
    ANCESTORS_MAX = 6,
};

struct server_claim {
    frame_id frame;
    uint32_t second; /* its time, cut to 32 bits */
    uint16_t type;   /* of the question */
    uint16_t types;  /* a bit for the type of each question that was lately answered so */
};

struct server_claims {
    struct server_claim_row {
        uint64_t key;
        struct server_claim said[SAID_NOTHING];
    } rows[SERVER_CLAIM_NAMES];
};

/* The names between the question's and its zone, or the highest ANCESTORS_MAX of them, are the
 * result and those above it. NULL if there are none. */
const uint8_t *claim_ancestors(const struct reply *reply, size_t *count);

/* What the reply's sender just said of the name with this name_key, or NULL. */
const struct server_claim *server_claims_find(const struct server_claims *claims,
                                              const struct reply *reply, uint64_t name,
                                              enum claim_kind kind);
/* The same for the question's name, if that was said only to questions of other types. Where one
 * question got both answers, the name has changed, or the answer depends on who asks. */
const struct server_claim *server_claims_for_other_type(const struct server_claims *claims,
                                                        const struct reply *reply,
                                                        enum claim_kind earlier,
                                                        enum claim_kind now);

void server_claims_prefetch(const struct server_claims *claims, const struct reply *reply);
void server_claims_note_reply(struct server_claims *claims, const struct reply *reply);
