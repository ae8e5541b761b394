#include "validate/finding_table.h"

#include <strings.h>

static const struct finding_kind kinds[FINDING_CODE_COUNT] = {
#define FINDING(constant, code_, severity_, ede_, rfc_, brief_, ...)                               \
    [constant] = {.code = (code_),                                                                 \
                  .severity = (severity_),                                                         \
                  .ede = (ede_),                                                                   \
                  .rfc = (rfc_),                                                                   \
                  .brief = (brief_),                                                               \
                  .hint = __VA_ARGS__},
#include "validate/finding_rows.h"
#undef FINDING
};

const struct finding_kind *finding_kind(enum finding_code code)
{
    return &kinds[code];
}

enum finding_code finding_family(enum finding_code code)
{
    return kinds[code].family != 0 ? kinds[code].family : code;
}

bool finding_code_parse(const char *string, enum finding_code *code)
{
    for (enum finding_code each = 0; each < FINDING_CODE_COUNT; each++) {
        if (strcasecmp(string, kinds[each].code) == 0) {
            *code = each;
            return true;
        }
    }
    return false;
}

const char *severity_name(enum severity severity)
{
    static const char *const names[] = {"info", "warning", "error"};
    return names[severity];
}
