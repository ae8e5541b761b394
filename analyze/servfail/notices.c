#include "analyze/servfail/notices.h"

#define NOTICE_LIFE (60 * SECOND)

void notices_leave(struct health *health, const struct finding *finding, timestamp now)
{
    struct notice *notice = recent_put(&health->notices, address_hash(&finding->server));
    const size_t words = strlen(finding->message) + 1;
    const size_t zone = finding->zone != NULL ? name_size(finding->zone) : 0;
    char *room = recent_extra(&notice->row, words + zone);
    notice->message = memcpy(room, finding->message, words);
    notice->zone = zone > 0 ? memcpy(room + words, finding->zone, zone) : NULL;
    notice->code = finding->code;
    notice->time = now;
}

void notices_deliver(struct health *health, struct observation *query, struct arena *arena)
{
    const struct address *address = &query->event.flow.destination;
    struct notice *notice =
        health->notices.count > 0 ? recent_find(&health->notices, address_hash(address)) : NULL;
    if (notice == NULL)
        return;
    const struct known_server *server = health_server(health, address);
    if (notice->time + NOTICE_LIFE > query->event.time &&
        (server == NULL || server->replied < notice->time)) {
        const struct finding_site site = {.arena = arena,
                                          .list = &query->validation.findings,
                                          .zone =
                                              notice->zone ? name_copy(arena, notice->zone) : NULL,
                                          .server = address,
                                          .frame = query->event.frame,
                                          .sorted = true};
        finding_raise(site, notice->code, "before this query, %s", notice->message)->severity =
            SEVERITY_ERROR;
    }
    recent_remove(&health->notices, &notice->row);
}
