#include "decode/print.h"

#include "base/encoding.h"
#include "decode/algorithm.h"
#include "decode/dnssec.h"
#include "decode/key_layout.h"
#include "decode/mnemonic.h"
#include "decode/name.h"
#include "decode/rdata.h"

enum {
    CONTINUATION_INDENT = 8,
    LABELLED_WIDTH = 10,
};

struct printer {
    struct text *out;
    timestamp near;
    const char *indent; /* NULL for the one-line form */
    bool bracketed;
};

static void new_line(struct printer *printer)
{
    text_put(printer->out, printer->bracketed ? "\n" : " (\n");
    text_put(printer->out, printer->indent);
    text_repeat(printer->out, ' ', CONTINUATION_INDENT);
    printer->bracketed = true;
}

static void print_wrapped(struct printer *printer, const struct codec *codec, struct reader bytes)
{
    while (reader_left(&bytes) > 0) {
        const size_t size = MIN_OF(reader_left(&bytes), codec->line_size);
        new_line(printer);
        codec->print(printer->out, &(struct field_value){reader_slice(&bytes, size), 0});
    }
}

static void print_label(struct printer *printer, const struct rdata_walk *walk, size_t width)
{
    text_repeat(printer->out, ' ', LABELLED_WIDTH - MIN_OF(width, LABELLED_WIDTH));
    text_put(printer->out, " ; ");
    text_put(printer->out, walk->field->name);
    rdata_walk_gloss(printer->out, walk, printer->near);
}

/* Returns false if the field has no text. */
static bool print_field(struct printer *printer, const struct rdata_walk *walk)
{
    const struct codec *codec = walk->field->codec;
    const uint8_t traits = printer->indent != NULL ? walk->field->traits : 0;
    struct field_value value = {rdata_walk_bytes(walk), printer->near};
    if (codec->has_text != NULL && !codec->has_text(value.bytes))
        return false;
    if (printer->indent != NULL && codec->line_size > 0) {
        print_wrapped(printer, codec, value.bytes);
        return reader_left(&value.bytes) > 0;
    }
    if ((traits & (FIELD_NEW_LINE | FIELD_LABELLED)) != 0)
        new_line(printer);
    else
        text_char(printer->out, ' ');
    const size_t start = printer->out->size;
    codec->print(printer->out, &value);
    const size_t width = printer->out->size - start;
    if ((traits & FIELD_LABELLED) != 0)
        print_label(printer, walk, width);
    return width > 0;
}

static bool print_fields(struct printer *printer, const struct record *record)
{
    struct rdata_walk walk = rdata_walk_record(record);
    if (walk.next == NULL || (record->defects & DEFECT_RDATA) != 0)
        return rdata_is_left_out(record);
    while (rdata_walk_next(&walk)) {
        if (!print_field(printer, &walk))
            return false;
    }
    if (printer->bracketed && (walk.field->traits & FIELD_LABELLED) != 0) {
        new_line(printer);
        printer->out->size--; /* for the space before the bracket */
    }
    return (walk.defects & DEFECT_RDATA) == 0;
}

/* RFC 3597 §5 */
static void print_generic(struct printer *printer, const struct record *record)
{
    text_put(printer->out, " \\# ");
    text_number(printer->out, record->rdata_size);
    if (printer->indent != NULL && record->rdata_size > codec_hex.line_size) {
        print_wrapped(printer, &codec_hex, reader_over(record->rdata, record->rdata_size));
    } else if (record->rdata_size > 0) {
        text_char(printer->out, ' ');
        hex_encode(printer->out, record->rdata, record->rdata_size);
    }
}

/* With a space before it, unless there is nothing to print. */
static void print_rdata(struct printer *printer, const struct record *record)
{
    const size_t start = printer->out->size;
    if (!print_fields(printer, record)) {
        printer->out->size = start;
        printer->bracketed = false;
        print_generic(printer, record);
    }
    if (printer->bracketed)
        text_put(printer->out, " )");
}

static void print_record(struct printer *printer, const struct record *record)
{
    struct text *out = printer->out;
    name_print(out, record->owner);
    text_char(out, ' ');
    text_number(out, record->ttl);
    text_char(out, ' ');
    class_print(out, record->rclass);
    text_char(out, ' ');
    type_print(out, record->type);
    print_rdata(printer, record);
}

void record_print(struct text *out, const struct record *record, timestamp near)
{
    print_record(&(struct printer){.out = out, .near = near}, record);
}

void record_print_rdata(struct text *out, const struct record *record, timestamp near)
{
    const size_t start = out->size;
    print_rdata(&(struct printer){.out = out, .near = near}, record);
    if (out->size > start) {
        out->size--;
        memmove(out->data + start, out->data + start + 1, out->size - start);
    }
}

void record_print_multiline(struct text *out, const struct record *record, timestamp near,
                            const char *indent)
{
    text_put(out, indent);
    print_record(&(struct printer){.out = out, .near = near, .indent = indent}, record);
    const size_t end = out->size;
    text_put(out, " ; ");
    record_print_comment(out, record);
    if (out->size == end + strlen(" ; "))
        out->size = end;
    text_char(out, '\n');
}

static const char *key_role(const struct dnskey *key)
{
    static const char *const roles[2][2] = {{"ZSK", "KSK"}, {"revoked ZSK", "revoked KSK"}};
    if (key->key_size == 0)
        return "no key";
    if ((key->flags & KEY_FLAG_ZONE) == 0)
        return "not a zone key";
    return roles[(key->flags & KEY_FLAG_REVOKE) != 0][(key->flags & KEY_FLAG_SEP) != 0];
}

static void print_key_fields(struct text *out, const struct dnskey *key)
{
    struct rdata_walk walk =
        rdata_walk_over(key_layout_find(key->algorithm), key->key, key->key_size);
    if (walk.next == NULL || key->key_size == 0)
        return;
    while (rdata_walk_next(&walk)) {
        if ((walk.field->traits & FIELD_LABELLED) == 0)
            continue;
        text_put(out, "; ");
        text_put(out, walk.field->name);
        text_put(out, " = ");
        rdata_walk_describe(out, &walk, 0);
    }
    if ((walk.defects & DEFECT_RDATA) != 0)
        text_put(out, "; the key does not fit its algorithm");
}

void record_print_comment(struct text *out, const struct record *record)
{
    struct dnskey key;
    if ((record->type != TYPE_DNSKEY && record->type != TYPE_CDNSKEY && record->type != TYPE_KEY) ||
        !dnskey_read(record, &key))
        return;
    if (record->type == TYPE_CDNSKEY && key.algorithm == 0) {
        text_put(out, "asks the parent to delete its DS records"); /* RFC 8078 §4 */
        return;
    }
    const struct algorithm *algorithm = algorithm_find(key.algorithm);
    const uint32_t bits = dnskey_bits(&key);
    text_put(out, key_role(&key));
    text_put(out, "; alg = ");
    if (algorithm->number != 0)
        text_put(out, algorithm->name);
    else
        text_number(out, key.algorithm);
    if (bits > 0) {
        text_put(out, "; ");
        text_number(out, bits);
        text_put(out, " bits");
    }
    text_put(out, "; key id = ");
    text_number(out, key.tag);
    print_key_fields(out, &key);
}
