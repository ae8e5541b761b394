#include "analyze/survey.h"

void survey_note_message(struct survey *survey, const struct event *event,
                         const struct message_peek *peek, bool is_multicast)
{
    const uint16_t vouches = FLAG_QR | FLAG_RA | FLAG_AD;
    if (event->loss != LOSS_NONE)
        loss_table_add(&survey->losses, event);
    outlook_note(&survey->outlook, event, peek);
    if (event->size < MESSAGE_HEADER_SIZE)
        return;
    survey->has_message_without_do |= !peek->edns.dnssec_ok;
    if (peek_is_response(peek))
        survey->has_sig_in_reply |= peek_has_type(peek, TYPE_SIG);
    else if (!is_multicast && event->origin != ORIGIN_LOG)
        address_set_add(&survey->clients, &event->flow.source, MAX_CLIENTS);
    if ((peek->flags & vouches) == vouches && peek_has_type(peek, TYPE_RRSIG))
        address_set_add(&survey->validating_resolvers, &event->flow.source, MAX_CLIENTS);
}

NOT_INLINED void survey_note_other(struct survey *survey, const struct event *event)
{
    if (event->loss != LOSS_NONE)
        loss_table_add(&survey->losses, event);
    outlook_note(&survey->outlook, event, NULL);
}

void survey_free(struct survey *survey)
{
    address_set_free(&survey->clients);
    address_set_free(&survey->validating_resolvers);
    loss_table_free(&survey->losses);
    early_replies_free(&survey->early_replies);
    outlook_free(&survey->outlook);
}
