#include "decode/field/codec.h"

#include "base/address.h"
#include "decode/presentation.h"

void field_skip_counted(struct reader *rdata)
{
    field_counted(rdata);
}

void field_skip_sized(struct reader *rdata)
{
    field_sized(rdata);
}

bool field_store(struct text *rdata, size_t place, size_t size, uint64_t value)
{
    for (; size > 0; size--, value >>= 8)
        rdata->data[place + size - 1] = (char)value;
    return value == 0;
}

bool field_parse_each(struct field_input *input, bool (*parse)(struct field_input *input))
{
    while (input->next < input->end) {
        if (!parse(input))
            return false;
    }
    return true;
}

bool field_parse_number(struct text *rdata, const char *string, size_t size)
{
    uint64_t value = 0;
    const size_t place = field_open(rdata, size);
    return presentation_number(string, UINT64_MAX, &value) &&
           field_store(rdata, place, size, value);
}

bool field_parse_address(struct text *rdata, const char *string, size_t size)
{
    struct address address;
    if (!address_parse(string, &address) || (address.family == ADDRESS_V4) != (size == 4))
        return false;
    text_append(rdata, address.bytes, size);
    return true;
}

size_t field_open(struct text *rdata, size_t size)
{
    text_repeat(rdata, 0, size);
    return rdata->size - size;
}

bool field_close(struct text *rdata, size_t place, size_t size)
{
    return field_store(rdata, place, size, rdata->size - place - size);
}
