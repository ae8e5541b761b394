#include "analyze/history/paths.h"

uint64_t path_key(const struct address *a, const struct address *b)
{
    return hash_stable(a, sizeof *a) + hash_stable(b, sizeof *b);
}

void paths_note_tcp(struct recent_table *paths, const struct event *event)
{
    struct path *path = recent_put(paths, path_key(&event->flow.source, &event->flow.destination));
    if (event->kind == EVENT_TCP_SYN)
        path->tcp_opened = event->time;
    else if (event->kind == EVENT_TCP_ACCEPT)
        path->tcp_accepted = event->time;
    else if (event->kind == EVENT_ICMP_ERROR)
        path->tcp_refused = event->time;
    else
        path->tcp_reset = event->time;
}

const struct path *paths_find(const struct recent_table *paths, const struct address *client,
                              const struct address *server)
{
    return recent_find(paths, path_key(client, server));
}
