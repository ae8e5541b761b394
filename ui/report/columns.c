#include "ui/report/columns.h"

#include "capture/source/message_source.h"
#include "ui/format.h"

enum {
    SAMPLE_FRAMES = 10000,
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
    if (address->family == ADDRESS_V4) {
        uint8_t size = sizeof "0.0.0.0" - 1;
        for (size_t i = 0; i < 4; i++)
            size = (uint8_t)(size + (address->bytes[i] >= 10) + (address->bytes[i] >= 100));
        *width = MAX_OF(*width, size);
        return;
    }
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
    struct source *source = files ? source_open_files(files, &input->reading, &error) : NULL;
    if (source == NULL)
        return (struct columns){ROOMY_FRAME, LONGEST_IPV4, LONGEST_IPV4};

    struct sample sample = {.columns = {strlen("frame"), strlen("server"), strlen("client")},
                            .input_count = input->path_count};
    struct message_source *messages =
        message_source_create(source, &input->reading, take_event, &sample);
    struct packet frame;
    size_t count = 0;
    while (count < SAMPLE_FRAMES && message_source_next(messages, &frame, &error) == SOURCE_PACKET)
        count++;
    if (count == SAMPLE_FRAMES)
        sample.columns.frame = MAX_OF(sample.columns.frame, ROOMY_FRAME);
    message_source_destroy(messages);
    text_free(&sample.scratch);
    return sample.columns;
}
