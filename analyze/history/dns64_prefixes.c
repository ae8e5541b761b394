#include "analyze/history/dns64_prefixes.h"

#include "base/util.h"

void dns64_prefixes_add(struct dns64_prefixes *prefixes, const struct nat64_prefix *prefix)
{
    prefixes->items[prefixes->added++ % DNS64_PREFIXES_MAX] = *prefix;
}

const struct nat64_prefix *dns64_prefixes_find(const struct dns64_prefixes *prefixes,
                                               const uint8_t address[IPV6_SIZE])
{
    /* RFC 6052 §2.1, and the usual choice within RFC 8215's. */
    static const struct nat64_prefix standard[] = {{{0, 0x64, 0xff, 0x9b}, 96},
                                                   {{0, 0x64, 0xff, 0x9b, 0, 1}, 96}};
    for (size_t i = 0; address[0] == 0 && i < COUNT_OF(standard); i++) {
        if (nat64_prefix_holds(&standard[i], address))
            return &standard[i];
    }
    for (size_t i = 0; i < MIN_OF(prefixes->added, DNS64_PREFIXES_MAX); i++) {
        if (nat64_prefix_holds(&prefixes->items[i], address))
            return &prefixes->items[i];
    }
    return NULL;
}
