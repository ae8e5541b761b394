/* An anchor or key file: whatever is read must print, and read back the same. */
#include "decode/zone_text.h"
#include "tests/decode/invariants.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {0};
    struct record_list records = {0};
    struct error error;
    zone_text_read(data, size, "input", &arena, &records, &error);
    for (size_t i = 0; i < records.count; i++)
        invariants_of_record(&records.items[i]);
    arena_free(&arena);
    return 0;
}
