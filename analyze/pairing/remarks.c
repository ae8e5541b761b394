#include "analyze/pairing/remarks.h"

#include <inttypes.h>

#include "decode/mnemonic.h"
#include "decode/name.h"

static const char *const causes[] = {
    [LOSS_SNAP_LENGTH] = "the snap length cut it short",
    [LOSS_FRAGMENT] = "an IP fragment is lacking",
    [LOSS_TCP_GAP] = "its TCP stream has a gap",
    [LOSS_QUIC_GAP] = "its QUIC stream has a gap",
};

static void say_cut(struct finding_site site, const struct event *event)
{
    if (event->wire_size == 0)
        finding_raise(site, FINDING_CAPTURE_INCOMPLETE,
                      "only the first %" PRIu32 " bytes of this message were captured: %s",
                      event->size, causes[event->loss]);
    else
        finding_raise(site, FINDING_CAPTURE_INCOMPLETE,
                      "only %" PRIu32 " of this message's %" PRIu32 " bytes were captured: %s",
                      event->size, event->wire_size, causes[event->loss]);
}

static void say_lost_evidence(struct finding_site site, const struct loss *loss)
{
    site.frame = loss->frame;
    site.owner = loss->name;
    site.type = loss->type;
    finding_raise(
        site, FINDING_CAPTURE_INCOMPLETE,
        "the chain needs %s %s, and only a part of that response, in %s, was captured: %s",
        name_string(site.arena, loss->name), type_string(site.arena, loss->type),
        sentence_frame(site.arena, loss->frame), causes[loss->cause]);
}

static void say_rival(struct finding_site site, const struct pairing *pairing)
{
    struct finding *finding = finding_raise(site, FINDING_REPLY_RIVAL,
                                            "the query in %s already had a different reply, in %s",
                                            sentence_frame(site.arena, pairing->query_frame),
                                            sentence_frame(site.arena, pairing->first_reply));
    finding_add_frame(finding, pairing->first_reply);
    finding_add_frame(finding, pairing->query_frame);
}

static void say_unsolicited(struct finding_site site, const struct observation *observation)
{
    finding_raise(site, FINDING_REPLY_UNSOLICITED,
                  "no query from port %u has this reply's ID %u and its question, though the "
                  "capture shows this client's queries",
                  observation->event.flow.destination_port, observation->message.id);
}

void remarks_add(struct observation *observation, const struct loss_table *losses,
                 struct arena *arena)
{
    struct validation *validation = &observation->validation;
    if (observation->event.loss == LOSS_NONE && validation->lacking_count == 0 &&
        observation->pairing.state != PAIRING_RIVAL &&
        observation->pairing.state != PAIRING_UNSOLICITED)
        return;
    struct finding_site site = {.arena = arena,
                                .list = &validation->findings,
                                .frame = observation->event.frame,
                                .sorted = true};
    if (observation->event.loss != LOSS_NONE)
        say_cut(site, &observation->event);
    for (size_t i = 0; i < validation->lacking_count; i++) {
        const struct lacking *lacking = &validation->lacking[i];
        const struct loss *loss = loss_table_find(losses, lacking->name, lacking->type);
        if (loss != NULL)
            say_lost_evidence(site, loss);
    }
    site.server = &observation->exchange.server;
    if (observation->pairing.state == PAIRING_RIVAL)
        say_rival(site, &observation->pairing);
    else if (observation->pairing.state == PAIRING_UNSOLICITED)
        say_unsolicited(site, observation);
}
