/* JSON Lines, CSV and pcapng, read back by jansson, Python and tshark. */
#include "tests/support/scratch.h"
#include "tests/support/unit.h"
#include "tests/ui/story.h"

#define HOSTILE_NAME "=1+1,\\\"<script>\\000\\027[2J.example."

static json_t *message_at(const char *lines, size_t frame)
{
    return json_array_get(story_objects(lines), frame - 1);
}

static json_t *first_of(const json_t *object, const char *key)
{
    return json_array_get(json_object_get(object, key), 0);
}

/* As JSON Lines, by way of Python's strict reader. */
static const char *read_csv(struct program_result csv)
{
    const char *script = "import csv, json\n"
                         "for row in csv.DictReader(open(0, newline=''), strict=True):\n"
                         "    assert None not in row and None not in row.values()\n"
                         "    print(json.dumps(row))";
    const struct program_result result = PROGRAM(.program = "python3", .args = ARGS("-c", script),
                                                 .input = csv.out, .input_size = csv.out_size);
    assert_status(result, 0);
    return result.out;
}

static void json_has_the_fixed_fields(void **state)
{
    (void)state;
    const char *out = STORY("report", "--format", "jsonl", "--records").out;
    story_assert_members(
        message_at(out, STORY_SECURE),
        "{'frame':8,'time':'2026-03-01T10:00:00.007000Z','src':'192.0.2.53','sport':53,"
        "'dst':'192.0.2.1','transport':'udp','response':true,'opcode':'QUERY','rcode':'NOERROR',"
        "'flags':['aa','do'],'qname':'www.example.','qtype':'A','qclass':'IN','query_frame':7,"
        "'rtt_ms':1.0,'verdict':'secure','signatures':'valid','anchor':'file','upstream':[]}");
    story_assert_members(json_object_get(message_at(out, STORY_SECURE), "edns"),
                         "{'size':1232,'version':0,'nsid':'fra1',"
                         "'ede':[{'code':3,'name':'Stale Answer','text':'a \\'b\\''}]}");
    story_assert_members(first_of(message_at(out, STORY_SECURE), "records"),
                         "{'section':'answer','text':'www.example. 3600 IN A 192.0.2.8'}");
    story_assert_members(
        first_of(message_at(out, STORY_BOGUS), "findings"),
        "{'code':'rrsig-expired','severity':'error','zone':'example.','ede':7,'frames':[10]}");
    story_assert_members(message_at(out, STORY_REFUSED),
                         "{'src':'2001:db8:0:1::53','anchor':null}");
    story_assert_members(message_at(out, 1), "{'response':false,'dport':53,'findings':[]}");
    assert_string_equal(story_column(out, "verdict"),
                        "secure secure secure secure bogus bogus none");
    assert_contains(out,
                    arena_printf(scratch_arena(), "\"key_tag\":%u,", story_get()->zone->ksk->tag));
    assert_lacks(STORY("report", "--format", "jsonl").out, "\"records\"");
}

static void the_manual_names_every_field(void **state)
{
    (void)state;
    const char *manual = scratch_read(RRSIGHT_SOURCE_DIR "/docs/reports.md", NULL);
    json_t *message = message_at(STORY("report", "--format=jsonl", "--records").out, STORY_BOGUS);
    json_t *const objects[] = {message, first_of(message, "findings"),
                               first_of(message, "records")};
    for (size_t i = 0; i < COUNT_OF(objects); i++) {
        for (void *at = json_object_iter(objects[i]); at;
             at = json_object_iter_next(objects[i], at))
            assert_contains(manual,
                            arena_printf(scratch_arena(), "`%s`", json_object_iter_key(at)));
    }
    char *csv = STORY("report", "--format=csv").out;
    assert_contains(manual, arena_printf(scratch_arena(), "\n%s\n", strsep(&csv, "\r")));
}

static void a_malformed_query_is_still_an_object(void **state)
{
    (void)state;
    static uint8_t header[] = {0, 7, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0xc0};
    struct scenario *scenario = scenario_create(NULL);
    EXCHANGE(scenario, ".", TYPE_A, .query_wire = {header, sizeof header}, .no_reply = true);
    const json_t *query =
        message_at(RRSIGHT("report", "--format=jsonl", scenario_pcap(scenario)).out, 1);
    story_assert_members(query,
                         "{'id':7,'qname':null,'qtype':null,'flags':[],'edns':null,'size':13}");
    story_assert_members(first_of(query, "findings"), "{'code':'malformed'}");
    assert_contains(RRSIGHT("report", scenario_pcap(scenario)).out, "(query)        (no question)");
}

/* The story in two files, cut between the first bogus response and its query. */
static void split_story(const char *paths[2])
{
    static const char *const names[] = {"a.pcap", "b\"\033.pcap"};
    for (size_t part = 0; part < 2; part++) {
        struct scenario *scenario = scenario_copy(story_get()->scenario);
        for (size_t i = 0; i < scenario->packet_count; i++)
            scenario->packets[i].dropped = (i + 1 >= STORY_BOGUS) != (part == 1);
        size_t size = 0;
        const char *bytes = scratch_read(scenario_pcap(scenario), &size);
        paths[part] = scratch_write(names[part], bytes, size);
    }
}

static void frames_of_several_inputs_name_their_files(void **state)
{
    (void)state;
    const char *paths[2];
    split_story(paths);
    const char *anchor = story_get()->anchor;
    const json_t *bogus =
        message_at(RRSIGHT("report", "--format=jsonl", "--anchor", anchor, paths[0], paths[1]).out,
                   STORY_BOGUS);
    story_assert_members(bogus, "{'frame':1,'query_frame':9}");
    assert_string_equal(json_string_value(json_object_get(bogus, "file")), paths[1]);
    assert_string_equal(json_string_value(json_object_get(bogus, "query_file")), paths[0]);
    assert_string_equal(json_string_value(first_of(first_of(bogus, "findings"), "frame_files")),
                        paths[1]);

    const char *text = RRSIGHT("report", paths[0], paths[1]).out;
    assert_contains(text, "b\"\\027.pcap\n");
    assert_contains(text, "\n  2:1  10:00:00.009");
    assert_contains(
        story_column(read_csv(RRSIGHT("report", "--format=csv", paths[0], paths[1])), "file"),
        "b\"\\027.pcap");
}

static void csv_says_what_json_says(void **state)
{
    (void)state;
    const char *json = STORY("report", "--format=jsonl").out;
    const struct program_result csv = STORY("report", "--format=csv", "--records");
    const char *rows = read_csv(csv);
    static const char *const keys[] = {"frame", "time",  "src",   "dport",
                                       "id",    "rcode", "qname", "size"};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        assert_string_equal(story_column(rows, keys[i]), story_column(json, keys[i]));
    story_assert_members(message_at(rows, STORY_BOGUS),
                         "{'verdict':'bogus','flags':'aa do','rtt_ms':'1.000'}");
    assert_contains(story_column(rows, "findings"), "rrsig-expired");
    assert_contains(story_column(rows, "records"),
                    "answer: www.example. 3600 IN A 192.0.2.8\r\nanswer: ");
    assert_int_equal(story_count(csv.out, "\n"), story_count(csv.out, "\r\n"));
}

static const char *hostile_pcap(void)
{
    const struct test_zone *zone = ZONE(HOSTILE_NAME, story_get()->zone);
    struct scenario *scenario = scenario_create(story_get()->root);
    const struct record_list text =
        test_records(HOSTILE_NAME " TXT \"\\027]0;<script>\\007\\255\"");
    EXCHANGE(scenario, HOSTILE_NAME, TYPE_TXT, .answer = SIGNED(zone->zsk, text, .corrupt = true),
             .nsid = "\033<script>", .ede = 6, .ede_text = "\033[2J\n\xff\"<script>");
    scenario_chain(scenario, zone);
    return scenario_pcap(scenario);
}

static void hostile_names_stay_text_in_every_format(void **state)
{
    (void)state;
    const char *pcap = hostile_pcap();
    const char *anchor = story_get()->anchor;
    static const char *const cases[][3] = {
        {"report", "--format=text", "--records"}, {"report", "--format=jsonl", "--records"},
        {"report", "--format=csv", "--records"},  {"report", "--format=html", "--records"},
        {"summary", "--format=text", "--all"},    {"summary", "--format=json", "--all"},
        {"keys", "--format=text", "--port=53"},   {"explain", "--frame=2", "-v"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct program_result result =
            RRSIGHT(cases[i][0], cases[i][1], cases[i][2], "--anchor", anchor, pcap);
        assert_status(result, 0);
        assert_contains(result.out, "027[2");
        assert_int_equal(strlen(result.out), result.out_size);
        assert_null(strpbrk(result.out, "\033\007\xff"));
    }
    assert_lacks(RRSIGHT("report", "--format=html", "--anchor", anchor, pcap).out, "<script>\\000");
    const json_t *json = message_at(
        RRSIGHT("report", "--format=jsonl", "--records", "--anchor", anchor, pcap).out, 2);
    assert_string_equal(json_string_value(json_object_get(json, "qname")), HOSTILE_NAME);
    const json_t *row =
        message_at(read_csv(RRSIGHT("report", "--format=csv", "--records", pcap)), 2);
    assert_string_equal(json_string_value(json_object_get(row, "qname")), "'" HOSTILE_NAME);
}

static const char *tshark_frames(const char *path, const char *filter)
{
    const struct program_result result =
        PROGRAM(.program = "tshark",
                .args = ARGS("-n", "-r", path, "-Y", filter, "-o", "frame.generate_md5_hash:TRUE",
                             "-T", "fields", "-e", "frame.time_epoch", "-e", "frame.len", "-e",
                             "frame.md5_hash"));
    assert_status(result, 0);
    return result.out;
}

static void pcapng_holds_the_same_packets_with_comments(void **state)
{
    (void)state;
    struct scenario *scenario = scenario_copy(story_get()->scenario);
    EXCHANGE(scenario, "bogus.test.", TYPE_A, .rcode = RCODE_REFUSED, .tcp = true);
    EXCHANGE(scenario, "example.", TYPE_A, .server_port = 853);
    const char *pcap = scenario_pcap(scenario);
    const char *anchor = story_get()->anchor;
    const char *path = scratch_path("judged.pcapng");
    assert_status(RRSIGHT("report", "--format=pcapng", "-o", path, "--anchor", anchor, pcap), 0);
    const char *all = tshark_frames(pcap, "frame");
    assert_int_equal(story_count(all, "\n"), scenario->packet_count);
    assert_string_equal(tshark_frames(path, "frame"), all);
    assert_string_equal(
        tshark_frames(
            path, "frame.comment contains \"bogus\" && frame.comment contains \"rrsig-expired\""),
        tshark_frames(pcap, "frame.number in {10,12}"));

    assert_status(STORY("report", "--format=pcapng", "-o", path, "--verdict=bogus"), 0);
    assert_string_equal(story_column(RRSIGHT("report", "--format=jsonl", path).out, "qname"),
                        "old.example. old.example. old.example. old.example.");
}

static void pcapng_keeps_the_comments_of_others_and_replaces_its_own(void **state)
{
    (void)state;
    const char *noted = scratch_path("noted.pcapng");
    const char *first = scratch_path("first.pcapng");
    const char *second = scratch_path("second.pcapng");
    assert_status(PROGRAM(.program = "editcap", .args = ARGS("-a", "7:asked", "-a", "8:it broke",
                                                             story_get()->pcap, noted)),
                  0);
    assert_status(RRSIGHT("report", "--format=pcapng", "-o", first, noted), 0);
    assert_status(
        RRSIGHT("report", "--format=pcapng", "-o", second, "--anchor", story_get()->anchor, first),
        0);
    const struct program_result result =
        PROGRAM(.program = "tshark", .args = ARGS("-nr", second, "-Y", "frame.number in {7,8}",
                                                  "-T", "fields", "-e", "frame.comment"));
    assert_string_equal(result.out, "asked\nrrsight: verdict=secure signatures=valid;,it broke\n");
}

static void pcapng_keeps_step_over_a_long_capture(void **state)
{
    (void)state;
    enum {
        EXCHANGES = 40000
    };
    struct scenario *scenario = scenario_create(NULL);
    for (int i = 0; i < EXCHANGES; i++)
        EXCHANGE(scenario, "example.", TYPE_A, .rcode = RCODE_REFUSED, .no_query = true);
    const struct program_result result =
        RRSIGHT("report", "--format=pcapng", scenario_pcap(scenario));
    assert_string_equal(result.err, "");
    size_t comments = 0;
    for (size_t i = 0; i < result.out_size; i++)
        comments += strncmp(result.out + i, "verdict=none", strlen("verdict=none")) == 0;
    assert_int_equal(comments, EXCHANGES);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(json_has_the_fixed_fields),
        cmocka_unit_test(the_manual_names_every_field),
        cmocka_unit_test(a_malformed_query_is_still_an_object),
        cmocka_unit_test(frames_of_several_inputs_name_their_files),
        cmocka_unit_test(csv_says_what_json_says),
        cmocka_unit_test(hostile_names_stay_text_in_every_format),
        cmocka_unit_test(pcapng_holds_the_same_packets_with_comments),
        cmocka_unit_test(pcapng_keeps_the_comments_of_others_and_replaces_its_own),
        cmocka_unit_test(pcapng_keeps_step_over_a_long_capture),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
