#include "analyze/pairing/remarks.h"

#include <inttypes.h>

#include "decode/mnemonic.h"
#include "decode/name.h"

static const char *const causes[] = {
    [LOSS_SNAP_LENGTH] = "the snap length cut it short",
    [LOSS_FRAGMENT] = "an IP fragment is lacking",
    [LOSS_TCP_GAP] = "its TCP stream has a gap",
};

static struct finding *say_cut(const struct event *event, struct arena *arena)
{
    if (event->wire_size == 0) {
        return finding_create(arena, FINDING_CAPTURE_INCOMPLETE, NULL, event->frame,
                              "only the first %" PRIu32 " bytes of this message were captured: %s",
                              event->size, causes[event->loss]);
    }
    return finding_create(arena, FINDING_CAPTURE_INCOMPLETE, NULL, event->frame,
                          "only %" PRIu32 " of this message's %" PRIu32 " bytes were captured: %s",
                          event->size, event->wire_size, causes[event->loss]);
}

static struct finding *say_lost_evidence(const struct loss *loss, struct arena *arena)
{
    struct finding *finding =
        finding_create(arena, FINDING_CAPTURE_INCOMPLETE, NULL, loss->frame,
                       "the chain needs %s %s, and only a part of that response, in frame %" PRIu64
                       ", was captured: %s",
                       name_string(arena, loss->name), type_string(arena, loss->type),
                       frame_number(loss->frame), causes[loss->cause]);
    finding->owner = loss->name;
    finding->type = loss->type;
    return finding;
}

static struct finding *say_rival(const struct observation *observation, struct arena *arena)
{
    const struct pairing *pairing = &observation->pairing;
    struct finding *finding = finding_create(
        arena, FINDING_REPLY_RIVAL, NULL, observation->event.frame,
        "the query in frame %" PRIu64 " already had a different reply, in frame %" PRIu64,
        frame_number(pairing->query_frame), frame_number(pairing->first_reply));
    finding_add_frame(finding, pairing->first_reply);
    finding_add_frame(finding, pairing->query_frame);
    finding->server = observation->exchange.server;
    return finding;
}

static struct finding *say_unsolicited(const struct observation *observation, struct arena *arena)
{
    struct finding *finding =
        finding_create(arena, FINDING_REPLY_UNSOLICITED, NULL, observation->event.frame,
                       "no query from port %u has this reply's ID %u and its question, though the "
                       "capture shows this client's queries",
                       observation->event.flow.destination_port, observation->message.id);
    finding->server = observation->exchange.server;
    return finding;
}

/* Keeps the list in order of severity. */
static void insert(struct finding_list *list, const struct finding *finding, struct arena *arena)
{
    const size_t count = list->count;
    finding_list_add(list, arena, finding);
    for (size_t i = count; i < list->count && i > 0; i--) {
        if (list->items[i - 1]->severity >= finding->severity)
            break;
        list->items[i] = list->items[i - 1];
        list->items[i - 1] = finding;
    }
}

void remarks_add(struct observation *observation, const struct loss_table *losses,
                 struct arena *arena)
{
    struct validation *validation = &observation->validation;
    if (observation->event.loss != LOSS_NONE)
        insert(&validation->findings, say_cut(&observation->event, arena), arena);
    for (size_t i = 0; i < validation->lacking_count; i++) {
        const struct lacking *lacking = &validation->lacking[i];
        const struct loss *loss = loss_table_find(losses, lacking->name, lacking->type);
        if (loss != NULL)
            insert(&validation->findings, say_lost_evidence(loss, arena), arena);
    }
    if (observation->pairing.state == PAIRING_RIVAL)
        insert(&validation->findings, say_rival(observation, arena), arena);
    else if (observation->pairing.state == PAIRING_UNSOLICITED)
        insert(&validation->findings, say_unsolicited(observation, arena), arena);
}
