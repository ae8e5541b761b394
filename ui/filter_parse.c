/* Filters and alarms from the words of the command line or the viewer's prompt. */
#include "ui/filter.h"

#include <stdlib.h>
#include <strings.h>

#include "base/memory.h"
#include "decode/mnemonic.h"
#include "ui/format.h"
#include "ui/suggest.h"

#define SPACES " \t"

typedef bool value_reader(void *target, const char *value, struct error *error);

/* Cuts `*rest` at the first separator that no backslash escapes; NULL once nothing is left. */
static char *next_item(char **rest, const char *separators)
{
    char *item = *rest + strspn(*rest, separators);
    char *end = item;
    while (*end != '\0' && strchr(separators, *end) == NULL)
        end += end[0] == '\\' && end[1] != '\0' ? 2 : 1;
    *rest = end + (*end != '\0');
    *end = '\0';
    return *item == '\0' ? NULL : item;
}

static bool read_list(value_reader *read, void *target, const char *values, struct error *error)
{
    char *copy = memory_copy_string(values);
    char *rest = copy;
    const char *value = next_item(&rest, "," SPACES);
    bool good = value != NULL || error_set(error, "a value is missing");
    for (; good && value != NULL; value = next_item(&rest, "," SPACES))
        good = read(target, value, error);
    free(copy);
    return good;
}

static bool add_verdict(uint32_t *verdicts, const char *word)
{
    enum verdict verdict = VERDICT_NONE;
    if (!verdict_parse(word, &verdict))
        return false;
    *verdicts |= 1U << verdict;
    return true;
}

static bool add_finding(struct finding_choice *choice, const char *word)
{
    enum finding_code code = FINDING_CODE_COUNT;
    bool found = false;
    for (enum severity each = SEVERITY_INFO; each <= SEVERITY_ERROR; each++) {
        found |= strcasecmp(word, severity_name(each)) == 0;
        choice->severities[each] |= found;
    }
    if (!found && finding_code_parse(word, &code))
        found = choice->codes[code] = true;
    choice->any |= found;
    return found;
}

static void offer_verdicts(struct suggestion *suggestion)
{
    for (enum verdict each = VERDICT_NONE; each < VERDICT_COUNT; each++)
        suggestion_offer(suggestion, verdict_name(each));
}

static void offer_findings(struct suggestion *suggestion)
{
    for (enum severity each = SEVERITY_INFO; each <= SEVERITY_ERROR; each++)
        suggestion_offer(suggestion, severity_name(each));
    for (enum finding_code each = 0; each < FINDING_CODE_COUNT; each++)
        suggestion_offer(suggestion, finding_kind(each)->code);
}

static bool read_verdict(void *target, const char *value, struct error *error)
{
    struct filter *filter = target;
    if (add_verdict(&filter->verdicts, value))
        return true;
    struct suggestion suggestion = {.typed = value};
    offer_verdicts(&suggestion);
    error_set(error, "'%s' is not a verdict", value);
    return suggestion_append(&suggestion, "", "use secure, insecure, bogus, indeterminate or none",
                             error);
}

static bool read_finding(void *target, const char *value, struct error *error)
{
    struct filter *filter = target;
    if (add_finding(&filter->findings, value))
        return true;
    struct suggestion suggestion = {.typed = value};
    offer_findings(&suggestion);
    error_set(error, "'%s' is not a finding code or a severity", value);
    return suggestion_append(&suggestion, "", "use a code such as rrsig-expired, or error", error);
}

static bool check_room(size_t count, struct error *error)
{
    return count < FILTER_VALUES_MAX || error_set(error, "more than %d values", FILTER_VALUES_MAX);
}

static bool read_name(void *target, const char *value, struct error *error)
{
    struct filter *filter = target;
    if (!check_room(filter->name_count, error) ||
        !name_parse(value, name_root, filter->names[filter->name_count], error))
        return false;
    filter->name_count++;
    return true;
}

static bool read_type(void *target, const char *value, struct error *error)
{
    struct filter *filter = target;
    uint64_t number = 0;
    if (!check_room(filter->type_count, error))
        return false;
    if (format_parse_number(value, UINT16_MAX, &number))
        filter->types[filter->type_count] = (uint16_t)number;
    else if (!type_parse(value, &filter->types[filter->type_count]))
        return error_set(error, "'%s' is not a record type, such as A or DNSKEY", value);
    filter->type_count++;
    return true;
}

static bool parse_host(const char *value, struct filter_host *host)
{
    char *address = memory_copy_string(value);
    char *slash = strchr(address, '/');
    if (slash != NULL)
        *slash = '\0';
    bool good = address_parse(address, &host->address);
    uint64_t bits = host->address.family == ADDRESS_V4 ? 32 : 128;
    good = good && (slash == NULL || format_parse_number(slash + 1, bits, &bits));
    host->prefix_bits = (uint8_t)bits;
    free(address);
    return good;
}

static bool read_host(void *target, const char *value, struct error *error)
{
    struct filter *filter = target;
    if (!check_room(filter->host_count, error))
        return false;
    if (!parse_host(value, &filter->hosts[filter->host_count]))
        return error_set(error, "'%s' is not an address or a prefix, such as 192.0.2.0/24", value);
    filter->host_count++;
    return true;
}

static bool read_since(void *target, const char *value, struct error *error)
{
    struct filter *filter = target;
    filter->has_since = true;
    return timestamp_parse(value, &filter->since, error);
}

static bool read_until(void *target, const char *value, struct error *error)
{
    struct filter *filter = target;
    filter->has_until = true;
    return timestamp_parse(value, &filter->until, error);
}

static const struct term {
    const char *name;
    value_reader *read;
    bool list;
} terms[] = {
    {"verdict", read_verdict, true}, {"name", read_name, true}, {"type", read_type, true},
    {"finding", read_finding, true}, {"host", read_host, true}, {"since", read_since, false},
    {"until", read_until, false},
};

static const struct term *find_term(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(terms); i++) {
        if (strcasecmp(name, terms[i].name) == 0)
            return &terms[i];
    }
    return NULL;
}

static bool reject_term(const char *word, struct error *error)
{
    struct suggestion suggestion = {.typed = word};
    for (size_t i = 0; i < COUNT_OF(terms); i++)
        suggestion_offer(&suggestion, terms[i].name);
    offer_verdicts(&suggestion);
    offer_findings(&suggestion);
    error_set(error, "'%s' is not a filter term", word);
    return suggestion_append(&suggestion, "",
                             "use verdict, name, type, finding, host, since or until", error);
}

bool filter_add(struct filter *filter, const char *term, const char *values, struct error *error)
{
    const struct term *row = find_term(term);
    if (row == NULL)
        return reject_term(term, error);
    if (!(row->list ? read_list(row->read, filter, values, error)
                    : row->read(filter, values, error)))
        return false;
    if (filter->has_since && filter->has_until && filter->since > filter->until)
        return error_set(error, "'since' is later than 'until'");
    return true;
}

static bool read_bare_value(void *target, const char *value, struct error *error)
{
    struct filter *filter = target;
    struct filter_host host;
    if (add_verdict(&filter->verdicts, value) || add_finding(&filter->findings, value))
        return true;
    if (parse_host(value, &host))
        return read_host(filter, value, error);
    return strchr(value, '.') ? read_name(filter, value, error) : reject_term(value, error);
}

static bool read_term(struct filter *filter, char *word, char **rest, struct error *error)
{
    word += strspn(word, "-");
    char *equals = strchr(word, '=');
    if (equals != NULL) {
        *equals = '\0';
        return filter_add(filter, word, equals + 1, error);
    }
    if (find_term(word) == NULL)
        return read_list(read_bare_value, filter, word, error);
    const char *values = next_item(rest, SPACES);
    if (values == NULL)
        return error_set(error, "'%s' needs a value", word);
    return filter_add(filter, word, values, error);
}

bool filter_parse(struct filter *filter, const char *line, struct error *error)
{
    struct filter parsed = {0};
    char *copy = memory_copy_string(line);
    char *rest = copy;
    bool good = true;
    for (char *word = next_item(&rest, SPACES); good && word; word = next_item(&rest, SPACES))
        good = read_term(&parsed, word, &rest, error);
    free(copy);
    if (good)
        *filter = parsed;
    return good;
}

static bool read_alarm(void *target, const char *value, struct error *error)
{
    struct alarm *alarm = target;
    if (add_verdict(&alarm->verdicts, value) || add_finding(&alarm->findings, value))
        return true;
    struct suggestion suggestion = {.typed = value};
    offer_verdicts(&suggestion);
    offer_findings(&suggestion);
    error_set(error, "'%s' is not a verdict, a finding code or a severity", value);
    return suggestion_append(&suggestion, "", "use one such as bogus, rrsig-expired or warning",
                             error);
}

bool alarm_add(struct alarm *alarm, const char *values, struct error *error)
{
    return read_list(read_alarm, alarm, values, error);
}
