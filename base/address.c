#include "base/address.h"

#include <arpa/inet.h>

void address_print(struct text *out, const struct address *address)
{
    char printed[INET6_ADDRSTRLEN];
    if (address->family == ADDRESS_V4) {
        /* inet_ntop goes through sprintf, which is slow for two addresses a packet. */
        for (size_t i = 0; i < 4; i++) {
            if (i > 0)
                text_char(out, '.');
            text_number(out, address->bytes[i]);
        }
    } else if (address->family == ADDRESS_V6 &&
               inet_ntop(AF_INET6, address->bytes, printed, sizeof printed) != NULL) {
        text_put(out, printed);
    }
}

bool address_parse(const char *string, struct address *address)
{
    *address = (struct address){0};
    if (inet_pton(AF_INET, string, address->bytes) == 1)
        address->family = ADDRESS_V4;
    else if (inet_pton(AF_INET6, string, address->bytes) == 1)
        address->family = ADDRESS_V6;
    return address->family != ADDRESS_NONE;
}
