#include "ui/summary/summary_keys_json.h"

#include "analyze/summary/key_history.h"

static const char *const outcomes[] = {
    [CHECK_SKIPPED] = "unchecked",         [CHECK_UNSUPPORTED] = "unsupported",
    [CHECK_BAD_SIGNER] = "bad-signer",     [CHECK_NO_KEY] = "no-key",
    [CHECK_KEY_UNUSABLE] = "key-unusable", [CHECK_BAD_LABELS] = "bad-labels",
    [CHECK_INVALID] = "invalid",           [CHECK_NOT_YET_VALID] = "not-yet-valid",
    [CHECK_EXPIRED] = "expired",           [CHECK_VALID] = "valid",
};

static void put_mention(struct json_writer *json, const char *name, const struct key_mention *key)
{
    json_open_object(json, name);
    json_put_number(json, "key_tag", key->tag);
    json_put_number(json, "algorithm", key->algorithm);
    if (key->flags != 0)
        json_put_number(json, "flags", key->flags);
    if (key->digest_type != 0)
        json_put_number(json, "digest_type", key->digest_type);
    json_close(json);
}

static struct key_mention read_mention(struct fields *fields, const json_t *json)
{
    struct key_mention key = {0};
    key.tag = (uint16_t)field_number(fields, json, "key_tag", UINT16_MAX);
    key.algorithm = (uint8_t)field_number(fields, json, "algorithm", UINT8_MAX);
    key.flags = (uint16_t)field_number(fields, json, "flags", UINT16_MAX);
    key.digest_type = (uint8_t)field_number(fields, json, "digest_type", UINT8_MAX);
    return key;
}

static void put_mentions(struct json_writer *json, const char *name,
                         const struct key_mentions *keys)
{
    json_open_list(json, name);
    for (size_t i = 0; i < keys->count; i++)
        put_mention(json, NULL, &keys->items[i]);
    json_close(json);
}

static struct key_mentions read_mentions(struct fields *fields, const json_t *json,
                                         const char *name, size_t most)
{
    const json_t *array = field_array(fields, json, name, JSON_OBJECT, most);
    const size_t count = json_array_size(array);
    struct key_mention *items = arena_zeroed(fields->arena, count + 1, sizeof *items);
    for (size_t i = 0; i < count; i++)
        items[i] = read_mention(fields, json_array_get(array, i));
    return (struct key_mentions){items, count};
}

void summary_put_link_keys(struct json_writer *json, const struct link_keys *keys)
{
    if (keys->members.count > 0)
        put_mentions(json, "members", &keys->members);
    if (keys->omitted > 0)
        json_put_number(json, "members_omitted", keys->omitted);
    if (keys->signers.count > 0) {
        put_mentions(json, "signers", &keys->signers);
        json_put_string(json, "signature", outcomes[keys->outcome]);
    }
    if (keys->has_entry)
        put_mention(json, "entry", &keys->entry);
    if (keys->entry_broken)
        json_put_flag(json, "entry_broken", true);
}

struct link_keys summary_read_link_keys(struct fields *fields, const json_t *row)
{
    struct link_keys keys = {0};
    keys.members = read_mentions(fields, row, "members", LINK_MEMBERS_MAX);
    keys.omitted = field_number(fields, row, "members_omitted", UINT16_MAX);
    keys.signers = read_mentions(fields, row, "signers", LINK_SIGNERS_MAX);
    if (keys.signers.count > 0)
        keys.outcome =
            (enum check_outcome)field_word(fields, row, "signature", outcomes, COUNT_OF(outcomes));
    const json_t *entry = field_object(fields, row, "entry");
    keys.has_entry = entry != NULL;
    keys.entry = read_mention(fields, entry);
    keys.entry_broken = field_flag(fields, row, "entry_broken");
    return keys;
}

void summary_put_key_histories(struct json_writer *json, const struct summary *summary)
{
    json_open_list(json, "key_history");
    for (size_t i = 0; i < summary->key_history_count; i++) {
        const struct key_history *history = &summary->key_histories[i];
        if (summary_find_zone(summary, history->zone) == NULL)
            continue; /* a display filter has left the zone out */
        json_open_object(json, NULL);
        json_put_name(json, "zone", history->zone);
        json_open_list(json, "periods");
        for (size_t j = 0; j < history->count; j++) {
            const struct key_period *period = &history->periods[j];
            json_open_object(json, NULL);
            json_put_flag(json, "ds", period->is_ds);
            json_put_time(json, "first", period->first);
            json_put_time(json, "last", period->last);
            put_mentions(json, "keys", &period->keys);
            json_close(json);
        }
        json_close(json);
        json_close(json);
    }
    json_close(json);
}

static struct key_history read_history(struct fields *fields, const json_t *json)
{
    const uint8_t *zone = field_name(fields, json, "zone");
    if (zone == NULL)
        fields_fail(fields, "zone", "a domain name");
    const json_t *array =
        field_array(fields, json, "periods", JSON_OBJECT, (size_t)2 * KEY_PERIODS_MAX);
    const size_t count = json_array_size(array);
    struct key_period *periods = arena_zeroed(fields->arena, count + 1, sizeof *periods);
    for (size_t i = 0; i < count; i++) {
        const json_t *period = json_array_get(array, i);
        periods[i].is_ds = field_flag(fields, period, "ds");
        periods[i].first = field_time(fields, period, "first");
        periods[i].last = field_time(fields, period, "last");
        periods[i].keys = read_mentions(fields, period, "keys", LINK_MEMBERS_MAX);
        if (periods[i].last < periods[i].first)
            fields_fail(fields, "last", "no earlier than first");
    }
    return (struct key_history){zone, periods, count};
}

void summary_read_key_histories(struct fields *fields, const json_t *json, struct summary *summary)
{
    const json_t *array = field_array(fields, json, "key_history", JSON_OBJECT, UINT32_MAX);
    const size_t count = json_array_size(array);
    struct key_history *histories = arena_zeroed(fields->arena, count + 1, sizeof *histories);
    fields->list = "key_history";
    for (fields->index = 0; fields->index < count && !fields->failed; fields->index++)
        histories[fields->index] = read_history(fields, json_array_get(array, fields->index));
    fields->list = NULL;
    summary->key_histories = histories;
    summary->key_history_count = count;
}
