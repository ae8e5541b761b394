#include "ui/cause.h"

/* Whether the finding says why a response falls short of secure, though it is no error. */
static bool lowers_verdict(const struct finding *finding, enum verdict verdict)
{
    static const struct {
        enum verdict verdict;
        enum finding_code code;
    } causes[] = {
        {VERDICT_INSECURE, FINDING_UNSIGNED_DELEGATION},
        {VERDICT_INSECURE, FINDING_NEGATIVE_ANCHOR},
        {VERDICT_INSECURE, FINDING_NSEC3_OPT_OUT},
        {VERDICT_INSECURE, FINDING_NSEC3_ITERATIONS},
        {VERDICT_INSECURE, FINDING_ALGORITHM_UNSUPPORTED},
        {VERDICT_INSECURE, FINDING_DIGEST_UNSUPPORTED},
        {VERDICT_INDETERMINATE, FINDING_EVIDENCE_MISSING},
        {VERDICT_INDETERMINATE, FINDING_NO_ANCHOR},
        {VERDICT_INDETERMINATE, FINDING_DNSSEC_NOT_REQUESTED},
        {VERDICT_INDETERMINATE, FINDING_LEGACY_RECORDS},
        {VERDICT_INDETERMINATE, FINDING_TRANSFER_PARTIAL},
        {VERDICT_INDETERMINATE, FINDING_WORK_LIMIT},
    };
    for (size_t i = 0; i < COUNT_OF(causes); i++) {
        if (causes[i].verdict == verdict && causes[i].code == finding->code)
            return true;
    }
    return false;
}

const struct finding *cause_find(const struct observation *observation)
{
    const struct validation *validation = &observation->validation;
    const struct finding *gravest = NULL;
    for (size_t i = 0; i < validation->findings.count; i++) {
        const struct finding *finding = validation->findings.items[i];
        if (finding->severity == SEVERITY_ERROR || lowers_verdict(finding, validation->verdict))
            return finding;
        if (gravest == NULL || finding->severity > gravest->severity)
            gravest = finding;
    }
    if (gravest && gravest->severity == SEVERITY_INFO && validation->verdict == VERDICT_SECURE)
        return NULL;
    return gravest;
}

const char *cause_in_brief(const struct observation *observation)
{
    const struct finding *cause = cause_find(observation);
    return cause ? finding_kind(cause->code)->brief : "";
}
