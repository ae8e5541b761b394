#include "ui/report/columns.h"

#include "ui/format.h"

enum {
    SAMPLE_PACKETS = 10000,
    LONGEST_IPV4 = sizeof "255.255.255.255" - 1,
    ROOMY_FRAME = 7,
};

struct sample {
    struct columns columns;
    size_t input_count;
    struct text scratch;
};

static void widen(uint8_t *width, struct text *scratch)
{
    *width = (uint8_t)MAX_OF(*width, scratch->size);
    text_clear(scratch);
}

static void fit_address(uint8_t *width, const struct address *address, struct text *scratch)
{
    if (address->family == ADDRESS_V4 && *width >= LONGEST_IPV4)
        return;
    address_print(scratch, address);
    widen(width, scratch);
}

void columns_fit(struct columns *columns, const struct event *event, bool response,
                 size_t input_count, struct text *scratch)
{
    const struct flow *flow = &event->flow;
    text_clear(scratch);
    format_frame(scratch, event->frame, input_count);
    widen(&columns->frame, scratch);
    fit_address(&columns->server, response ? &flow->source : &flow->destination, scratch);
    fit_address(&columns->client, response ? &flow->destination : &flow->source, scratch);
}

static void take_event(void *context, const struct event *event)
{
    struct sample *sample = context;
    struct message_peek peek;
    if (event->kind == EVENT_MESSAGE && message_peek(&peek, event->data, event->size))
        columns_fit(&sample->columns, event, (peek.flags & FLAG_QR) != 0, sample->input_count,
                    &sample->scratch);
}

struct columns columns_measure(const struct capture_files *files,
                               const struct analysis_options *input)
{
    struct error error; /* the run itself will meet it again, and report it */
    struct source *source = files ? source_open_files(files, input->filter, &error) : NULL;
    if (source == NULL)
        return (struct columns){ROOMY_FRAME, LONGEST_IPV4, LONGEST_IPV4};

    struct sample sample = {.columns = {strlen("frame"), strlen("server"), strlen("client")},
                            .input_count = input->path_count};
    struct dissector *dissector =
        dissector_create(input->ports, input->port_count, take_event, &sample);
    struct packet packet;
    size_t count = 0;
    for (; count < SAMPLE_PACKETS && source_next(source, &packet, &error) == SOURCE_PACKET; count++)
        dissector_feed(dissector, &packet);
    if (count == SAMPLE_PACKETS)
        sample.columns.frame = MAX_OF(sample.columns.frame, ROOMY_FRAME);
    dissector_destroy(dissector);
    source_close(source);
    text_free(&sample.scratch);
    return sample.columns;
}
