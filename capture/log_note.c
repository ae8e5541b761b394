#include "capture/log_note.h"

const char *log_note_type(struct log_note note)
{
    static const char *const names[LOG_ROLE_COUNT][2] = {
        [LOG_ROLE_AUTH] = {"AUTH_QUERY", "AUTH_RESPONSE"},
        [LOG_ROLE_RESOLVER] = {"RESOLVER_QUERY", "RESOLVER_RESPONSE"},
        [LOG_ROLE_CLIENT] = {"CLIENT_QUERY", "CLIENT_RESPONSE"},
        [LOG_ROLE_FORWARDER] = {"FORWARDER_QUERY", "FORWARDER_RESPONSE"},
        [LOG_ROLE_STUB] = {"STUB_QUERY", "STUB_RESPONSE"},
        [LOG_ROLE_TOOL] = {"TOOL_QUERY", "TOOL_RESPONSE"},
        [LOG_ROLE_UPDATE] = {"UPDATE_QUERY", "UPDATE_RESPONSE"},
    };
    return names[note.role][note.is_response];
}
