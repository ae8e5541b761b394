/* Merge's input: whatever is accepted must merge, and print without a raw escape character. */
#include <stdlib.h>

#include "ui/summary/summary_json.h"
#include "ui/summary/summary_text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error;
    struct summary *part = summary_parse_json((const char *)data, size, &error);
    if (part == NULL)
        return 0;
    const struct summary *parts[] = {part, part};
    struct summary *merged = summary_merge(parts, COUNT_OF(parts));
    summary_destroy(part);

    struct text out = {0};
    summary_print_text(&out, merged, &(struct summary_style){.all = size % 2 == 0});
    if (memchr(out.data, '\033', out.size) != NULL)
        abort();
    text_clear(&out);
    summary_print_json(&out, merged);
    summary_destroy(summary_parse_json(out.data, out.size, &error));
    text_free(&out);
    summary_destroy(merged);
    return 0;
}
