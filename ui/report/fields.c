#include "ui/report/fields.h"

#include "decode/mnemonic.h"
#include "ui/format.h"

static void print_path(struct text *out, const struct field_source *source, frame_id frame)
{
    const char *path = source->paths[frame_file(frame)];
    if (frame != FRAME_NONE)
        source->escape_path(out, path, strlen(path));
}

static void print_frame(struct text *out, const struct field_source *source)
{
    text_number(out, frame_number(source->observation->event.frame));
}

static void print_file(struct text *out, const struct field_source *source)
{
    print_path(out, source, source->observation->event.frame);
}

static void print_time(struct text *out, const struct field_source *source)
{
    timestamp_print(out, source->observation->event.time, TIME_ISO);
}

static void print_src(struct text *out, const struct field_source *source)
{
    address_print(out, &source->observation->event.flow.source);
}

static void print_sport(struct text *out, const struct field_source *source)
{
    text_number(out, source->observation->event.flow.source_port);
}

static void print_dst(struct text *out, const struct field_source *source)
{
    address_print(out, &source->observation->event.flow.destination);
}

static void print_dport(struct text *out, const struct field_source *source)
{
    text_number(out, source->observation->event.flow.destination_port);
}

static void print_transport(struct text *out, const struct field_source *source)
{
    text_put(out, format_transport(source->observation->event.flow.transport));
}

static void print_id(struct text *out, const struct field_source *source)
{
    text_number(out, source->observation->message.id);
}

static void print_response(struct text *out, const struct field_source *source)
{
    text_put(out, observation_is_response(source->observation) ? "true" : "false");
}

static void print_opcode(struct text *out, const struct field_source *source)
{
    opcode_print(out, source->observation->message.opcode);
}

static void print_rcode(struct text *out, const struct field_source *source)
{
    rcode_print(out, source->observation->message.rcode);
}

static void print_flags(struct text *out, const struct field_source *source)
{
    format_flags(out, &source->observation->message, source->separator);
}

static void print_qname(struct text *out, const struct field_source *source)
{
    if (source->observation->message.qname != NULL)
        name_print(out, source->observation->message.qname);
}

static void print_qtype(struct text *out, const struct field_source *source)
{
    if (source->observation->message.qname != NULL)
        type_print(out, source->observation->message.qtype);
}

static void print_qclass(struct text *out, const struct field_source *source)
{
    if (source->observation->message.qname != NULL)
        class_print(out, source->observation->message.qclass);
}

static void print_size(struct text *out, const struct field_source *source)
{
    const struct event *event = &source->observation->event;
    text_number(out, MAX_OF(event->size, event->wire_size));
}

static void print_query_frame(struct text *out, const struct field_source *source)
{
    if (source->observation->pairing.query_frame != FRAME_NONE)
        text_number(out, frame_number(source->observation->pairing.query_frame));
}

static void print_query_file(struct text *out, const struct field_source *source)
{
    print_path(out, source, source->observation->pairing.query_frame);
}

static void print_rtt(struct text *out, const struct field_source *source)
{
    const struct observation *observation = source->observation;
    if (observation->pairing.query_frame != FRAME_NONE)
        format_milliseconds(out, observation->event.time - observation->pairing.query_time);
}

static void print_pairing(struct text *out, const struct field_source *source)
{
    static const char *const names[] = {
        [PAIRING_NONE] = "",           [PAIRING_RETRY] = "retry",
        [PAIRING_MATCHED] = "matched", [PAIRING_DUPLICATE] = "duplicate",
        [PAIRING_RIVAL] = "rival",     [PAIRING_UNSOLICITED] = "unsolicited",
    };
    text_put(out, names[source->observation->pairing.state]);
}

static void print_verdict(struct text *out, const struct field_source *source)
{
    text_put(out, verdict_name(source->observation->validation.verdict));
}

static void print_signatures(struct text *out, const struct field_source *source)
{
    text_put(out, signatures_name(source->observation->validation.signatures));
}

static void print_anchor(struct text *out, const struct field_source *source)
{
    if (source->observation->validation.anchor != ANCHOR_NONE)
        text_put(out, anchor_source_name(source->observation->validation.anchor));
}

#define NAMED(name) name, sizeof(name) - 1

const struct message_field *message_fields(size_t *count)
{
    static const struct message_field fields[] = {
        {NAMED("frame"), print_frame, FIELD_LITERAL, false},
        {NAMED("time"), print_time, FIELD_WORD, false},
        {NAMED("src"), print_src, FIELD_WORD, false},
        {NAMED("sport"), print_sport, FIELD_LITERAL, false},
        {NAMED("dst"), print_dst, FIELD_WORD, false},
        {NAMED("dport"), print_dport, FIELD_LITERAL, false},
        {NAMED("transport"), print_transport, FIELD_WORD, false},
        {NAMED("id"), print_id, FIELD_LITERAL, false},
        {NAMED("response"), print_response, FIELD_LITERAL, false},
        {NAMED("opcode"), print_opcode, FIELD_WORD, false},
        {NAMED("rcode"), print_rcode, FIELD_WORD, false},
        {NAMED("flags"), print_flags, FIELD_WORDS, false},
        {NAMED("qname"), print_qname, FIELD_STRING, false},
        {NAMED("qtype"), print_qtype, FIELD_WORD, false},
        {NAMED("qclass"), print_qclass, FIELD_WORD, false},
        {NAMED("size"), print_size, FIELD_LITERAL, false},
        {NAMED("pairing"), print_pairing, FIELD_WORD, false},
        {NAMED("query_frame"), print_query_frame, FIELD_LITERAL, true},
        {NAMED("rtt_ms"), print_rtt, FIELD_LITERAL, true},
        {NAMED("verdict"), print_verdict, FIELD_WORD, true},
        {NAMED("signatures"), print_signatures, FIELD_WORD, true},
        {NAMED("anchor"), print_anchor, FIELD_WORD, true},
        {NAMED("file"), print_file, FIELD_PATH, false},
        {NAMED("query_file"), print_query_file, FIELD_PATH, true},
    };
    *count = COUNT_OF(fields);
    return fields;
}
