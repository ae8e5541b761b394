/* What a dnstap log says of a message, and no packet could. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Which of the logging program's conversations the message belongs to. dnstap numbers the query of
 * each as 2 * role - 1, and its response as 2 * role. */
enum log_role {
    LOG_ROLE_NONE,      /* not logged, or of a type that is newer than this list */
    LOG_ROLE_AUTH,      /* as an authoritative server, with whoever asks it */
    LOG_ROLE_RESOLVER,  /* as a resolver, with the servers that it asks */
    LOG_ROLE_CLIENT,    /* as a resolver, with its clients */
    LOG_ROLE_FORWARDER, /* as a forwarder, with the resolvers that it asks */
    LOG_ROLE_STUB,
    LOG_ROLE_TOOL,
    LOG_ROLE_UPDATE,
    LOG_ROLE_COUNT,
};

struct log_note {
    uint8_t role; /* enum log_role */
    bool is_response;
    /* The zone whose server was asked. It lies at or above the question's name, so its number of
     * labels is enough to name it. */
    bool has_zone;
    uint8_t zone_labels;
};

/* Whether the program asks on behalf of its clients in this role. */
static inline bool log_role_is_upstream(enum log_role role)
{
    return role == LOG_ROLE_RESOLVER || role == LOG_ROLE_FORWARDER;
}

/* As dnstap names it, such as "CLIENT_QUERY"; NULL for LOG_ROLE_NONE. */
const char *log_note_type(struct log_note note);
