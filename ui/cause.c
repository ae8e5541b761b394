#include "ui/cause.h"

const struct finding *cause_find(const struct observation *observation)
{
    const struct validation *validation = &observation->validation;
    if (validation->findings.count == 0)
        return NULL;
    const struct finding *gravest = validation->findings.items[0];
    if (gravest->severity == SEVERITY_ERROR)
        return gravest;
    const struct finding *reason = finding_list_reason(&validation->findings, validation->verdict);
    if (reason != NULL)
        return reason;
    return gravest->severity == SEVERITY_INFO && validation->verdict == VERDICT_SECURE ? NULL
                                                                                       : gravest;
}

const char *cause_in_brief(const struct observation *observation)
{
    const struct finding *cause = cause_find(observation);
    return cause ? finding_kind(cause->code)->brief : "";
}
