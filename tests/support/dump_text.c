#include "tests/support/dump_text.h"

#include "decode/dump/dump.h"
#include "decode/print.h"
#include "tests/support/records.h"

struct reading {
    struct reader bytes;
    size_t piece_size;
    struct text *out;
    void (*check)(const struct record *record);
};

static bool next_piece(void *context, struct reader *piece, struct error *error)
{
    (void)error;
    struct reading *reading = context;
    const size_t size = MIN_OF(reading->piece_size, reader_left(&reading->bytes));
    *piece = reader_over(size > 0 ? reader_bytes(&reading->bytes, size) : NULL, size);
    return true;
}

static void print_group(void *context, const struct record *records, size_t count)
{
    const struct reading *reading = context;
    for (size_t i = 0; i < count; i++) {
        if (reading->check != NULL)
            reading->check(&records[i]);
        record_print(reading->out, &records[i], TEST_NOW * SECOND);
        text_char(reading->out, '\n');
    }
    text_put(reading->out, "--\n");
}

void dump_text(struct text *out, const void *bytes, size_t size, size_t piece_size,
               void (*check)(const struct record *record))
{
    struct reading reading = {reader_over(bytes, size), piece_size, out, check};
    struct dump_faults faults = {0};
    if (!dump_read((struct byte_source){&reading, next_piece},
                   &(struct dump_sink){&reading, print_group}, &faults))
        text_printf(out, "refused, %u: %s", faults.line, faults.first.message);
    else if (faults.count > 0)
        text_printf(out, "%u faults, %u: %s", (unsigned)faults.count, faults.line,
                    faults.first.message);
}
