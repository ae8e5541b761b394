#include "ui/report/dig_style.h"

#include <ctype.h>

#include "decode/edns.h"
#include "decode/mnemonic.h"
#include "decode/print.h"
#include "ui/format.h"
#include "ui/style.h"

static void begin_remark(struct text *out, const char *indent, bool color)
{
    text_put(out, indent);
    style_begin(out, color, STYLE_FAINT);
    text_put(out, ";; ");
}

static void end_remark(struct text *out, bool color)
{
    style_end(out, color, STYLE_FAINT);
    text_char(out, '\n');
}

static void print_header(struct text *out, const struct observation *observation)
{
    const struct message *message = &observation->message;
    const bool response = observation_is_response(observation);
    opcode_print(out, message->opcode);
    text_put(out, ", id ");
    text_number(out, message->id);
    text_put(out, response ? ", flags: qr " : ", flags: ");
    format_flags(out, message, " ");
    out->size -= out->data[out->size - 1] == ' ';
    text_put(out, "; ");
    text_number(out, observation->event.size);
    text_put(out, " bytes over ");
    text_put(out, format_transport(observation->event.flow.transport));
    if (response && observation->pairing.query_frame != FRAME_NONE) {
        text_put(out, " after ");
        format_milliseconds(out, observation->event.time - observation->pairing.query_time);
        text_put(out, " ms");
    }
    if (message->edns.present) {
        text_put(out, "; EDNS ");
        text_number(out, message->edns.version);
        text_put(out, ", udp ");
        text_number(out, message->edns.udp_size);
    }
}

static void print_section_title(struct text *out, const struct message *message,
                                enum section section)
{
    for (const char *c = message_section_name(message, section); *c != '\0'; c++)
        text_char(out, (char)toupper((unsigned char)*c));
    text_put(out, " SECTION:");
}

void dig_style_print(struct text *out, const struct observation *observation, const char *indent,
                     bool color)
{
    const struct message *message = &observation->message;
    begin_remark(out, indent, color);
    print_header(out, observation);
    end_remark(out, color);

    struct edns_option option;
    for (size_t cursor = 0; edns_next(&message->edns, &cursor, &option);) {
        begin_remark(out, indent, color);
        edns_print_name(out, option.code);
        text_put(out, ": ");
        edns_print_value(out, &option);
        end_remark(out, color);
    }
    for (size_t i = 0; i < message->record_count; i++) {
        const struct record *record = &message->records[i];
        if (i == 0 || record->section != message->records[i - 1].section) {
            begin_remark(out, indent, color);
            print_section_title(out, message, record->section);
            end_remark(out, color);
        }
        record_print_multiline(out, record, observation->event.time, indent);
    }
}
