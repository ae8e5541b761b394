#include "validate/local_zones.h"

#include <stdbool.h>

#include "base/util.h"
#include "decode/name.h"
#include "decode/nat64.h"

#define IN_ADDR "\7in-addr\4arpa"
#define IP6 "\3ip6\4arpa"
#define ZERO "\0010"
#define ZEROS_5 ZERO ZERO ZERO ZERO ZERO
#define ZEROS_31 ZEROS_5 ZEROS_5 ZEROS_5 ZEROS_5 ZEROS_5 ZEROS_5 ZERO

/* Names are in wire form. With a range, the zones are its children of those numbers. */
struct row {
    const char *name;
    uint8_t first;
    uint8_t last;
};

static const struct row top_level[] = {
    /* RFC 6761 §6, RFC 7686, RFC 9476. */
    {.name = "\11localhost"},
    {.name = "\7invalid"},
    {.name = "\4test"},
    {.name = "\5onion"},
    {.name = "\3alt"},
    /* RFC 6762 §3 and appendix G, and the domain of many a hosts file. */
    {.name = "\5local"},
    {.name = "\3lan"},
    {.name = "\4corp"},
    {.name = "\4home"},
    {.name = "\10internal"},
    {.name = "\10intranet"},
    {.name = "\7private"},
    {.name = "\13localdomain"},
};

static const struct row under_arpa[] = {
    /* RFC 8375, RFC 9462 §6.4, RFC 9665. */
    {.name = "\4home\4arpa"},
    {.name = "\10resolver\4arpa"},
    {.name = "\7service\4arpa"},
    /* RFC 6303 §4.1 and §4.2, RFC 7793. */
    {.name = "\00210" IN_ADDR},
    {.name = "\003172" IN_ADDR, .first = 16, .last = 31},
    {.name = "\003168\003192" IN_ADDR},
    {.name = "\003100" IN_ADDR, .first = 64, .last = 127},
    {.name = ZERO IN_ADDR},
    {.name = "\003127" IN_ADDR},
    {.name = "\003254\003169" IN_ADDR},
    {.name = "\0012" ZERO "\003192" IN_ADDR},
    {.name = "\003100\00251\003198" IN_ADDR},
    {.name = "\003113" ZERO "\003203" IN_ADDR},
    {.name = "\003255\003255\003255\003255" IN_ADDR},
    /* RFC 6303 §4.3 to §4.6. */
    {.name = ZERO ZEROS_31 IP6},
    {.name = "\0011" ZEROS_31 IP6},
    {.name = "\001d\001f" IP6},
    {.name = "\001e\001f" IP6, .first = 8, .last = 11},
    {.name = "\0018\001b\001d" ZERO "\0011" ZERO ZERO "\0012" IP6},
};

_Static_assert(COUNT_OF(top_level) + COUNT_OF(under_arpa) <= 32, "each row has a bit");

static const uint8_t *apex_under(const uint8_t *name, const struct row *row)
{
    const uint8_t *base = (const uint8_t *)row->name;
    if (!name_is_within(name, base))
        return NULL;
    if (row->last == 0)
        return name_suffix(name, name_labels(base));
    const uint8_t *child = name_suffix(name, name_labels(base) + 1);
    const int number =
        reverse_label_value(child, name_is_within(base, (const uint8_t *)IP6) ? 16 : 10);
    return !name_equal(child, base) && number >= row->first && number <= row->last ? child : NULL;
}

/* The length and the first letter turn away nearly every public name at once. */
static bool is_name(const uint8_t *top, const char *wanted)
{
    const uint8_t *name = (const uint8_t *)wanted;
    return top[0] == name[0] && (top[1] | ' ') == name[1] && name_equal(top, name);
}

struct local_zone local_zone_of(const uint8_t *name)
{
    const uint8_t *top = name;
    while (*top != 0 && top[*top + 1] != 0)
        top += *top + 1;
    for (size_t i = 0; i < COUNT_OF(top_level); i++) {
        if (is_name(top, top_level[i].name))
            return (struct local_zone){top, UINT32_C(1) << i};
    }
    for (size_t i = 0; is_name(top, "\4arpa") && i < COUNT_OF(under_arpa); i++) {
        const uint8_t *apex = apex_under(name, &under_arpa[i]);
        if (apex != NULL)
            return (struct local_zone){apex, UINT32_C(1) << (COUNT_OF(top_level) + i)};
    }
    return (struct local_zone){0};
}
