#include "validate/borrow/loan.h"

void loan_append(struct text *loans, const struct loan *loan)
{
    text_append(loans, &loan->frame, sizeof loan->frame);
    text_append(loans, &loan->time, sizeof loan->time);
    text_wire_u16(loans, loan->size);
    text_append(loans, loan->wire, loan->size);
}

bool loan_read(struct reader *loans, struct loan *loan)
{
    const uint8_t *frame = reader_bytes(loans, sizeof loan->frame);
    const uint8_t *time = reader_bytes(loans, sizeof loan->time);
    loan->size = reader_u16(loans);
    loan->wire = reader_bytes(loans, loan->size);
    if (loans->failed)
        return false;
    memcpy(&loan->frame, frame, sizeof loan->frame);
    memcpy(&loan->time, time, sizeof loan->time);
    return true;
}
