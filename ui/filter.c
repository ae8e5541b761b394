/* Matching. Reading a filter from words is in filter_parse.c. */
#include "ui/filter.h"

static bool chooses(const struct finding_choice *choice, enum finding_code code,
                    enum severity severity)
{
    return choice->codes[code] || choice->severities[severity];
}

static bool has_finding(const struct finding_choice *choice, const struct finding_list *list)
{
    for (size_t i = 0; i < list->count; i++) {
        if (chooses(choice, list->items[i]->code, list->items[i]->severity))
            return true;
    }
    return false;
}

static bool has_verdict(uint32_t verdicts, const struct observation *observation)
{
    return observation_is_response(observation) &&
           (verdicts >> observation->validation.verdict & 1) != 0;
}

bool filter_is_empty(const struct filter *filter)
{
    return filter->verdicts == 0 && !filter->findings.any && filter->name_count == 0 &&
           filter->type_count == 0 && filter->host_count == 0 && !filter->has_since &&
           !filter->has_until;
}

static bool matches_time(const struct filter *filter, timestamp time)
{
    return (!filter->has_since || time >= filter->since) &&
           (!filter->has_until || time <= filter->until);
}

static bool host_matches(const struct filter_host *host, const struct address *address)
{
    const size_t whole = host->prefix_bits / 8;
    const unsigned rest = host->prefix_bits % 8;
    return address->family == host->address.family &&
           memcmp(address->bytes, host->address.bytes, whole) == 0 &&
           (rest == 0 || (address->bytes[whole] ^ host->address.bytes[whole]) >> (8 - rest) == 0);
}

bool filter_matches_flow(const struct filter *filter, const struct flow *flow)
{
    for (size_t i = 0; i < filter->host_count; i++) {
        if (host_matches(&filter->hosts[i], &flow->source) ||
            host_matches(&filter->hosts[i], &flow->destination))
            return true;
    }
    return filter->host_count == 0;
}

bool filter_matches_question(const struct filter *filter, const uint8_t *qname, uint16_t qtype)
{
    bool name_matches = filter->name_count == 0;
    bool type_matches = filter->type_count == 0;
    for (size_t i = 0; qname != NULL && !name_matches && i < filter->name_count; i++)
        name_matches = name_is_within(qname, filter->names[i]);
    for (size_t i = 0; qname != NULL && !type_matches && i < filter->type_count; i++)
        type_matches = qtype == filter->types[i];
    return name_matches && type_matches;
}

bool filter_matches(const struct filter *filter, const struct observation *observation)
{
    return (filter->verdicts == 0 || has_verdict(filter->verdicts, observation)) &&
           (!filter->findings.any ||
            has_finding(&filter->findings, &observation->validation.findings)) &&
           matches_time(filter, observation->event.time) &&
           filter_matches_flow(filter, &observation->event.flow) &&
           filter_matches_question(filter, observation->message.qname, observation->message.qtype);
}

bool alarm_is_set(const struct alarm *alarm)
{
    return alarm->verdicts != 0 || alarm->findings.any;
}

bool alarm_matches(const struct alarm *alarm, const struct observation *observation)
{
    return has_verdict(alarm->verdicts, observation) ||
           has_finding(&alarm->findings, &observation->validation.findings);
}

bool alarm_matches_totals(const struct alarm *alarm, const struct totals *totals)
{
    bool met = false;
    for (enum verdict each = VERDICT_NONE; each < VERDICT_COUNT; each++)
        met |= totals->verdicts[each] > 0 && (alarm->verdicts >> each & 1) != 0;
    for (enum finding_code each = 0; each < FINDING_CODE_COUNT; each++)
        met |= totals->findings[each] > 0 &&
               chooses(&alarm->findings, each, finding_kind(each)->severity);
    return met;
}

bool alarm_matches_incidents(const struct alarm *alarm, const struct summary *summary)
{
    bool met = false;
    for (size_t i = 0; i < summary->incident_count; i++)
        met |= chooses(&alarm->findings, summary->incidents[i].code, SEVERITY_ERROR);
    for (size_t i = 0; i < summary->warning_count; i++)
        met |= chooses(&alarm->findings, summary->warnings[i].code, SEVERITY_WARNING);
    return met;
}

bool filter_has_exact_name(const struct filter *filter, const struct observation *observation)
{
    for (size_t i = 0; i < filter->name_count; i++) {
        if (name_equal(observation->message.qname, filter->names[i]))
            return true;
    }
    return filter->name_count == 0;
}
