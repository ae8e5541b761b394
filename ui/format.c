#include "ui/format.h"

#include <ctype.h>

#include "base/escape.h"
#include "decode/mnemonic.h"
#include "decode/name.h"

enum {
    MICROSECOND = 1000,
    THOUSAND = 1000,
};

void format_endpoint(struct text *out, const struct address *address, uint16_t port)
{
    if (address->family == ADDRESS_V6)
        text_char(out, '[');
    address_print(out, address);
    if (address->family == ADDRESS_V6)
        text_char(out, ']');
    text_char(out, ':');
    text_number(out, port);
}

const char *format_transport(enum transport transport)
{
    return transport_table[transport].name;
}

void format_frame(struct text *out, frame_id frame, size_t input_count)
{
    if (input_count > 1) {
        text_number(out, (uint64_t)frame_file(frame) + 1);
        text_char(out, ':');
    }
    text_number(out, frame_number(frame));
}

static bool parse_digits(const char *digits, size_t size, uint64_t most, uint64_t *number)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++) {
        if (!isdigit((unsigned char)digits[i]) || __builtin_mul_overflow(value, 10, &value) ||
            __builtin_add_overflow(value, digits[i] - '0', &value))
            return false;
    }
    if (size == 0 || value > most)
        return false;
    *number = value;
    return true;
}

bool format_parse_number(const char *string, uint64_t most, uint64_t *number)
{
    return parse_digits(string, strlen(string), most, number);
}

bool format_parse_frame(const char *string, frame_id *frame)
{
    const char *colon = strchr(string, ':');
    uint64_t file = 1;
    uint64_t number = 0;
    if (colon && !parse_digits(string, (size_t)(colon - string), frame_file(UINT64_MAX), &file))
        return false;
    if (!format_parse_number(colon ? colon + 1 : string, frame_number(UINT64_MAX), &number) ||
        file == 0 || number == 0)
        return false;
    *frame = frame_make((uint32_t)file - 1, number);
    return true;
}

void format_question(struct text *out, const struct message *message)
{
    if (message->qname == NULL) {
        text_put(out, "(no question)");
        return;
    }
    name_print(out, message->qname);
    text_char(out, ' ');
    if (message->qclass != CLASS_IN) {
        class_print(out, message->qclass);
        text_char(out, ' ');
    }
    type_print(out, message->qtype);
}

void format_flags(struct text *out, const struct message *message, const char *separator)
{
    enum {
        FLAG_DO = 0x10000
    };
    static const struct {
        uint32_t bit;
        const char *name;
    } flags[] = {{FLAG_AA, "aa"}, {FLAG_TC, "tc"}, {FLAG_RD, "rd"}, {FLAG_RA, "ra"},
                 {FLAG_Z, "z"},   {FLAG_AD, "ad"}, {FLAG_CD, "cd"}, {FLAG_DO, "do"}};
    const uint32_t bits = message->flags | (message->edns.dnssec_ok ? (uint32_t)FLAG_DO : 0);
    const size_t start = out->size;
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        if ((bits & flags[i].bit) == 0)
            continue;
        if (out->size > start)
            text_put(out, separator);
        text_put(out, flags[i].name);
    }
}

void format_milliseconds(struct text *out, timestamp span)
{
    const uint64_t microseconds = (uint64_t)MAX_OF(span, 0) / MICROSECOND;
    text_number(out, microseconds / THOUSAND);
    text_char(out, '.');
    text_number_padded(out, microseconds % THOUSAND, 3, '0');
}

void format_count(struct text *out, uint64_t count)
{
    uint64_t unit = 1;
    while (count / unit >= THOUSAND)
        unit *= THOUSAND;
    text_number(out, count / unit);
    for (unit /= THOUSAND; unit > 0; unit /= THOUSAND) {
        text_char(out, ',');
        text_number_padded(out, count / unit % THOUSAND, 3, '0');
    }
}

void format_count_of(struct text *out, uint64_t count, const char *noun)
{
    format_count(out, count);
    text_printf(out, " %s%s", noun, count == 1 ? "" : "s");
}

static void put_distinct(struct text *out, const struct distinct *set, const char *noun)
{
    text_put(out, distinct_is_estimate(set) ? ", about " : ", ");
    format_count_of(out, distinct_count(set), noun);
}

void format_impact(struct text *out, const struct impact *impact)
{
    const uint64_t responses = impact->responses.count - impact->timeouts;
    if (responses > 0 || impact->timeouts == 0)
        format_count_of(out, responses, "response");
    if (impact->servfails > 0) {
        text_put(out, " (");
        format_count(out, impact->servfails);
        text_put(out, " SERVFAIL)");
    }
    if (impact->timeouts > 0) {
        text_put(out, responses > 0 ? ", " : "");
        format_count_of(out, impact->timeouts, "timeout");
    }
    put_distinct(out, &impact->names, "name");
    put_distinct(out, &impact->clients, "client");
}

void format_date(struct text *out, timestamp time)
{
    timestamp_print(out, time, TIME_HUMAN);
    out->size -= strlen(" 10:00:00 UTC");
}

void format_time(struct text *out, timestamp time, bool dated)
{
    timestamp_print(out, time, dated ? TIME_HUMAN : TIME_CLOCK);
    out->size -= strlen(dated ? " UTC" : ".000");
}

void format_pad(struct text *out, size_t start, size_t width)
{
    if (out->size - start < width)
        text_repeat(out, ' ', width - (out->size - start));
}

void format_shell_word(struct text *out, const char *word)
{
    bool plain = word[0] != '\0';
    for (const char *c = word; *c != '\0'; c++)
        plain &= (unsigned char)*c <= '~' && (isalnum((unsigned char)*c) || strchr("+,-./:@_", *c));
    if (plain) {
        text_put(out, word);
        return;
    }
    text_char(out, '\'');
    while (*word != '\0') {
        const size_t size = strcspn(word, "'");
        escape_terminal(out, word, size);
        if (word[size] == '\'')
            text_put(out, "'\\''");
        word += size + (word[size] == '\'');
    }
    text_char(out, '\'');
}
