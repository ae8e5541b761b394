/* The keys of a zone over time, as a bar for each state of each key, with its incidents over them.
 * A solid bar is what the capture shows; a thin one goes on until it shows otherwise. */
#include "decode/name.h"
#include "ui/html/html_parts.h"
#include "ui/summary/key_timeline.h"
#include "ui/summary/zone_ranking.h"

enum {
    LANE_HEIGHT = 18,
    BAR_HEIGHT = 10,
    AXIS_HEIGHT = 22,
};

/* In percent. The room at the end keeps a bar of the last moment in view. */
#define BAR_WIDTH_MIN 0.8
#define PLOT_WIDTH (100 - BAR_WIDTH_MIN)

static const char *const styles[] = {[LANE_PUBLISHED] = "insecure",
                                     [LANE_NAMED_BY_DS] = "indeterminate",
                                     [LANE_SIGNING] = "secure",
                                     [LANE_INCIDENT] = "bogus"};

static void print_span(struct markup *markup, const struct key_timeline *timeline,
                       const char *style, timestamp from, timestamp to, size_t y, size_t height)
{
    const double start = key_timeline_place(timeline, from) * PLOT_WIDTH;
    const double end = key_timeline_place(timeline, to) * PLOT_WIDTH;
    markup_print(markup, "<rect class=%s x=%f%% width=%f%% y=%zu height=%zu />", style, start,
                 MAX_OF(end - start, BAR_WIDTH_MIN), y, height);
}

static const char *time_of(struct markup *markup, const struct key_timeline *timeline,
                           timestamp time)
{
    key_timeline_print_time(&markup->scratch, timeline, time);
    return markup_take(markup);
}

static void print_lane(struct markup *markup, const struct key_timeline *timeline, size_t index)
{
    const struct lane *lane = &timeline->lanes[index];
    const size_t top = index * LANE_HEIGHT;
    const size_t y = top + (LANE_HEIGHT - BAR_HEIGHT) / 2;
    if (*lane->subject != '\0')
        markup_print(markup, "<line x2=100%% y1=%zu y2=%zu />", top, top);
    for (size_t i = 0; i < lane->bar_count; i++) {
        const struct lane_bar *bar = &lane->bars[i];
        markup_print(markup, "<g class=%s><title>%s from %s to %s</title>", styles[lane->kind],
                     lane->label, time_of(markup, timeline, bar->first),
                     time_of(markup, timeline, bar->last));
        if (lane->kind == LANE_INCIDENT)
            print_span(markup, timeline, "band", bar->first, bar->last, 0, top + LANE_HEIGHT);
        if (MIN_OF(bar->until, timeline->end) > bar->last)
            print_span(markup, timeline, "bar", bar->last, bar->until, y + BAR_HEIGHT / 2 - 1, 2);
        print_span(markup, timeline, "bar", bar->first, bar->last, y, BAR_HEIGHT);
        markup_print(markup, "</g>\n");
    }
}

static void print_labels(struct markup *markup, const struct key_timeline *timeline, size_t height)
{
    markup_print(markup, "<svg height=%zu>", height);
    for (size_t i = 0; i < timeline->count; i++) {
        const struct lane *lane = &timeline->lanes[i];
        const size_t y = (i + 1) * LANE_HEIGHT - 5;
        markup_print(markup,
                     "<text class=title y=%zu>%s</text>"
                     "<text class=note x=100%% y=%zu text-anchor=end>%s</text>",
                     y, lane->subject, y, lane->kind == LANE_INCIDENT ? "failing" : lane->label);
    }
    markup_print(markup, "</svg>");
}

void html_print_key_timeline(struct markup *markup, const struct summary *summary,
                             const struct zone_summary *zone)
{
    const struct key_timeline timeline = key_timeline_of(summary, zone, &markup->arena);
    const size_t bottom = timeline.count * LANE_HEIGHT;
    markup_print(
        markup,
        "<figure><figcaption>Keys of <code>%s</code> over %s from %s. A thin line runs from "
        "the last sighting until a change is seen.</figcaption><div class=lanes>",
        name_string(&markup->arena, zone->name), markup_span(markup, timeline.end - timeline.start),
        markup_time(markup, timeline.start));
    print_labels(markup, &timeline, bottom + AXIS_HEIGHT);
    markup_print(markup, "<svg height=%zu>", bottom + AXIS_HEIGHT);
    for (size_t i = 0; i < timeline.count; i++)
        print_lane(markup, &timeline, i);
    markup_print(markup,
                 "<line x2=100%% y1=%zu y2=%zu /><text class=note y=%zu>%s</text>"
                 "<text class=note x=100%% y=%zu text-anchor=end>%s</text></svg></div></figure>\n",
                 bottom, bottom, bottom + LANE_HEIGHT - 3,
                 time_of(markup, &timeline, timeline.start), bottom + LANE_HEIGHT - 3,
                 time_of(markup, &timeline, timeline.end));
}

void html_print_key_timelines(struct markup *markup, const struct summary *summary)
{
    const struct zone_summary *const *zones = zone_ranking(summary, &markup->arena);
    size_t count = 0;
    for (size_t i = 0; i < summary->zone_count; i++) {
        if (!key_timeline_changes(summary, zones[i]))
            continue;
        if (count == 0)
            markup_print(markup, "<h3>Keys that change</h3>\n");
        if (count++ < HTML_KEY_TIMELINES_MAX)
            html_print_key_timeline(markup, summary, zones[i]);
    }
    markup_note_cut(markup, MIN_OF(count, HTML_KEY_TIMELINES_MAX), count,
                    "zones whose keys change");
}
