/* A DNS message: wire to text to wire, and the field tree. */
#include "tests/decode/invariants.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    invariants_of_message(data, size);
    return 0;
}
