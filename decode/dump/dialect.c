#include "decode/dump/dialect.h"

#include <ctype.h>
#include <string.h>

#include "base/util.h"

#define BLANKS " \t"

static bool begins(const char *text, const char *start)
{
    return *text == *start && strncmp(text, start, strlen(start)) == 0;
}

static char *after(char *text, const char *start)
{
    return begins(text, start) ? text + strlen(start) : text;
}

/* Counted from 0. Past the last word, it is the end of the line. */
static char *word(char *line, int index)
{
    line += strspn(line, BLANKS);
    for (; index > 0; index--) {
        line += strcspn(line, BLANKS);
        line += strspn(line, BLANKS);
    }
    return line;
}

static bool is_word(const char *text, const char *wanted)
{
    return begins(text, wanted) && strcspn(text, BLANKS) == strlen(wanted);
}

/* Among lines of other kinds, a record shows by its start: NAME TTL IN. */
static char *if_record(char *line)
{
    return isdigit((unsigned char)*word(line, 1)) && is_word(word(line, 2), "IN") ? word(line, 0)
                                                                                  : NULL;
}

static void blank_word(char *text)
{
    memset(text, ' ', strcspn(text, BLANKS));
}

/* The Recursor gives the first TTL and then what is left of it, which is negative once stale. */
static char *from_recursor(char *line)
{
    if (begins(line, "- RRSIG "))
        blank_word(line);
    else if (is_word(word(line, 3), "IN") && *line != ';')
        blank_word(word(line, 2));
    else if (*word(line, 1) == '-')
        blank_word(word(line, 1));
    return line;
}

/* Each denial begins with NAME TTL IN TYPE VIA ZONE. */
static char *from_recursor_denials(char *line)
{
    return is_word(word(line, 4), "VIA") ? NULL : from_recursor(line);
}

static char *from_drill(char *line)
{
    line = after(after(word(line, 0), "New key:"), "Trusted key:");
    if (line[0] == '[' && line[1] != '\0' && line[2] == ']')
        line += 3;
    /* Its list of a zone's keys leaves out the keys themselves. */
    return is_word(word(line, 3), "DNSKEY") && *word(line, 7) == ';' ? NULL : if_record(line);
}

/* Within single quotes, YAML doubles each one. */
static void unquote(char *text)
{
    char *out = text;
    for (; *text != '\0'; text++) {
        if (*text != '\'' || *word(text + 1, 0) != '\0')
            *out++ = *text;
        text += text[0] == '\'' && text[1] == '\'';
    }
    *out = '\0';
}

/* No YAML parser will do: dig puts its own errors among the items, and leaves some text unquoted.
 * But each record is an item on a line of its own. */
static char *from_yaml(char *line)
{
    line = after(word(line, 0), "- ");
    if (*line == '\'')
        unquote(++line);
    return if_record(line);
}

/* A trace that breaks off says so outside a comment. */
static char *from_dig(char *line)
{
    return begins(line, "couldn't get address ") || begins(line, "dig: ") ? NULL : line;
}

static char *from_bind(char *line)
{
    return begins(line, "$DATE ") ? NULL : line;
}

const struct dialect dialect_plain = {.grouping = GROUP_ALL};
const struct dialect dialect_json = {.to_record = if_record};

static const struct dialect dig = {.to_record = from_dig};
static const struct dialect drill = {.to_record = from_drill};
static const struct dialect yaml = {.to_record = from_yaml, .mend_rest = unquote};
static const struct dialect unbound = {.grouping = GROUP_OWNER, .last_line = "END_RRSET_CACHE"};
static const struct dialect bind_cache = {
    .to_record = from_bind, .grouping = GROUP_OWNER, .last_line = "; Dump complete"};
static const struct dialect recursor = {.to_record = from_recursor, .grouping = GROUP_OWNER};
static const struct dialect recursor_denials = {.to_record = from_recursor_denials,
                                                .grouping = GROUP_DENIAL};
/* A list of cached messages, which names records but does not give them. */
static const struct dialect messages = {.to_record = if_record};

static const struct {
    const char *start;
    const struct dialect *dialect;
    bool whole; /* nothing follows on the line */
} announcements[] = {
    {"START_RRSET_CACHE", &unbound, true},
    {"END_RRSET_CACHE", &messages, true},
    {"EOF", &dialect_plain, true},
    {"; Start view ", &bind_cache, false},
    {"; Cache dump of view ", &bind_cache, false},
    {"$DATE ", &bind_cache, false},
    {"; Dump complete", &dialect_plain, true},
    {"; main record cache dump", &recursor, false},
    {"; aggressive NSEC cache dump", &recursor, false},
    {"; negcache dump", &recursor_denials, false},
    {"; main packet cache dump", &messages, false},
    {"; <<>> DiG ", &dig, false},
    {";; Number of trusted keys:", &drill, false},
    {";; Domain: ", &drill, false},
    {"Warning: No trusted keys", &drill, false},
    {"- type: ", &yaml, false},
    {"type: ", &yaml, false},
    {"-", &yaml, true},
    {"---", &yaml, true},
};

const struct dialect *dialect_announced_by(const char *line)
{
    for (size_t i = 0; i < COUNT_OF(announcements); i++) {
        if (!begins(line, announcements[i].start))
            continue;
        const char *rest = line + strlen(announcements[i].start);
        if (!announcements[i].whole || rest[strspn(rest, BLANKS)] == '\0')
            return announcements[i].dialect;
    }
    return NULL;
}
