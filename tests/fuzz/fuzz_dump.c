/* A file for --keys: whatever is read must print and read back the same, and must not depend on the
 * pieces that the file arrives in. */
#include <stdlib.h>

#include "tests/decode/invariants.h"
#include "tests/support/dump_text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct text whole = {0};
    struct text pieces = {0};
    dump_text(&whole, data, size, SIZE_MAX, invariants_of_record);
    dump_text(&pieces, data, size, 1 + size % 7, NULL);
    if (strcmp(text_string(&whole), text_string(&pieces)) != 0)
        abort();
    text_free(&whole);
    text_free(&pieces);
    return 0;
}
