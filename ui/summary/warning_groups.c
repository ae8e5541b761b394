#include "ui/summary/warning_groups.h"

static bool hurt_clients(const struct incident *warning)
{
    return warning->impact.servfails > 0 || finding_kind(warning->code)->rank < RANK_USUAL;
}

size_t warnings_group(struct warning_group *groups, const struct summary *summary)
{
    static const bool passes[] = {true, false};
    struct warning_group *of_code[FINDING_CODE_COUNT] = {0};
    size_t count = 0;
    for (size_t pass = 0; pass < COUNT_OF(passes); pass++) {
        for (size_t i = 0; i < summary->warning_count; i++) {
            const struct incident *warning = &summary->warnings[i];
            if (hurt_clients(warning) != passes[pass])
                continue;
            if (of_code[warning->code] == NULL) {
                groups[count] = (struct warning_group){.first = warning};
                of_code[warning->code] = &groups[count++];
            }
            of_code[warning->code]->count++;
            of_code[warning->code]->responses += warning->impact.responses.count;
        }
    }
    return count;
}
