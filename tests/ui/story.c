#include "tests/ui/story.h"

#include <stdlib.h>

#include "tests/support/scratch.h"
#include "tests/support/unit.h"

const struct story *story_get(void)
{
    static struct story story;
    if (story.pcap != NULL)
        return &story;
    story.root = ZONE(".", NULL);
    story.zone = ZONE("example.", story.root);
    struct scenario *scenario = story.scenario = scenario_create(story.root);
    const struct record_list expired =
        SIGNED(story.zone->zsk, test_records("old.example. A 192.0.2.9"),
               .expiration = TEST_NOW - TEST_DAY * 2);
    scenario_chain(scenario, story.zone);
    EXCHANGE(scenario, "www.example.", TYPE_A, .nsid = "fra1", .ede = 3, .ede_text = "a \"b\"",
             .answer = test_zone_records(story.zone, "www.example. A 192.0.2.8"));
    EXCHANGE(scenario, "old.example.", TYPE_A, .answer = expired);
    scenario_wait(scenario, 600);
    EXCHANGE(scenario, "old.example.", TYPE_A, .answer = expired);
    EXCHANGE(scenario, "other.test.", TYPE_MX, .rcode = RCODE_REFUSED, .client = "2001:db8::1",
             .server = "2001:db8:0:1::53");
    story.pcap = scenario_pcap(scenario);
    story.anchor = scenario_anchor_file(scenario);
    return &story;
}

json_t *story_objects(const char *lines)
{
    static json_t *kept; /* so that all stays reachable, and is no leak */
    if (kept == NULL)
        kept = json_array();
    json_t *objects = json_array();
    json_array_append_new(kept, objects);
    while (*lines != '\0') {
        const size_t size = strcspn(lines, "\n");
        json_error_t error;
        json_t *object = json_loadb(lines, size, JSON_REJECT_DUPLICATES | JSON_ALLOW_NUL, &error);
        if (!json_is_object(object) || lines[size] != '\n')
            fail_msg("not one JSON object (%s): %.*s", error.text, (int)size, lines);
        json_array_append_new(objects, object);
        lines += size + 1;
    }
    return objects;
}

const char *story_column(const char *lines, const char *key)
{
    const json_t *objects = story_objects(lines);
    struct text column = {0};
    for (size_t i = 0; i < json_array_size(objects); i++) {
        const json_t *value = json_object_get(json_array_get(objects, i), key);
        if (value != NULL && column.size > 0)
            text_char(&column, ' ');
        if (json_is_string(value))
            text_put(&column, json_string_value(value));
        else if (value != NULL)
            text_number(&column, (uint64_t)json_integer_value(value));
    }
    return scratch_keep(&column);
}

void story_assert_members(const json_t *object, const char *expected)
{
    char *line = arena_printf(scratch_arena(), "%s\n", expected);
    for (char *quote = strchr(line, '\''); quote != NULL; quote = strchr(quote, '\''))
        *quote = '"';
    json_t *members = json_array_get(story_objects(line), 0);
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(members, key, value)
    {
        if (!json_equal(value, json_object_get(object, key)))
            fail_msg("'%s' is not as in %s but as in %s", key, expected, json_dumps(object, 0));
    }
}

size_t story_count(const char *text, const char *part)
{
    size_t count = 0;
    for (text = strstr(text, part); text != NULL; text = strstr(text + strlen(part), part))
        count++;
    return count;
}
