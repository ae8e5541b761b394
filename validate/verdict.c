#include "validate/verdict.h"

#include <stddef.h>
#include <strings.h>

const char *verdict_name(enum verdict verdict)
{
    static const char *const names[] = {"none", "secure", "insecure", "indeterminate", "bogus"};
    return names[verdict];
}

bool verdict_parse(const char *string, enum verdict *verdict)
{
    for (enum verdict each = VERDICT_NONE; each < VERDICT_COUNT; each++) {
        if (strcasecmp(string, verdict_name(each)) == 0) {
            *verdict = each;
            return true;
        }
    }
    return false;
}

const char *signatures_name(enum signatures signatures)
{
    static const char *const names[] = {"absent", "valid", "unverified", "invalid"};
    return names[signatures];
}

const char *anchor_source_name(enum anchor_source source)
{
    static const char *const names[] = {NULL, "built-in", "file", "captured"};
    return names[source];
}
