/* Verdicts over time, as stacked bars. Places along the time axis are percentages, so the plot fits
 * any width while its text keeps its size. */
#include "ui/html/html_parts.h"

enum {
    PLOT_TOP = 20,
    PLOT_HEIGHT = 150,
    PLOT_BOTTOM = PLOT_TOP + PLOT_HEIGHT,
    BAR_HEIGHT_MIN = 3, /* one failure among thousands stays visible */
    AXIS_HEIGHT = 24,
    LANE_HEIGHT = 24,
    LANES_MAX = 5,
};

/* From the bottom, where heights are easiest to compare. */
static const enum verdict stack[] = {VERDICT_BOGUS, VERDICT_NONE, VERDICT_INDETERMINATE,
                                     VERDICT_INSECURE, VERDICT_SECURE};

static uint64_t bucket_total(const uint64_t bucket[VERDICT_COUNT])
{
    uint64_t total = 0;
    for (size_t i = 0; i < VERDICT_COUNT; i++)
        total += bucket[i];
    return total;
}

static double slot_width(const struct verdict_timeline *timeline)
{
    return 100.0 / (double)timeline->count;
}

static double place_of(const struct verdict_timeline *timeline, timestamp time)
{
    const double slots = (double)(time - timeline->start) / (double)timeline->width;
    return MIN_OF(MAX_OF(slots * slot_width(timeline), 0.0), 100.0);
}

static const char *axis_time(struct markup *markup, const struct verdict_timeline *timeline,
                             size_t slot)
{
    const double time = (double)timeline->start + (double)slot * (double)timeline->width;
    if (time > (double)TIMESTAMP_MAX)
        return "";
    timestamp_print(&markup->scratch, timeline->start + (timestamp)slot * timeline->width,
                    timeline->width < SECOND ? TIME_CLOCK : TIME_HUMAN);
    return markup_take(markup);
}

/* Bogus is hatched as well as red. */
static void print_bar(struct markup *markup, enum verdict verdict, const char *place)
{
    static const char *const layers[] = {"bar", "hatch"};
    for (size_t i = 0; i < (verdict == VERDICT_BOGUS ? COUNT_OF(layers) : 1); i++)
        markup_print(markup, "<rect class='%s %s' %s />", layers[i], verdict_name(verdict), place);
}

static void print_bucket(struct markup *markup, const struct verdict_timeline *timeline,
                         size_t slot, uint64_t highest)
{
    const uint64_t *bucket = timeline->buckets[slot];
    const double width = slot_width(timeline);
    markup_print(markup, "<svg x=%f%% width=%f%% overflow=visible><title>%s", (double)slot * width,
                 width * 0.85, axis_time(markup, timeline, slot));
    for (size_t i = 0; i < COUNT_OF(stack); i++) {
        if (bucket[stack[i]] > 0)
            markup_print(markup, "\n%s %s", markup_count(markup, bucket[stack[i]]),
                         verdict_name(stack[i]));
    }
    markup_print(markup, "</title>");
    int top = PLOT_BOTTOM;
    for (size_t i = 0; i < COUNT_OF(stack); i++) {
        if (bucket[stack[i]] == 0)
            continue;
        const double share = MIN_OF((double)bucket[stack[i]] / (double)highest, 1.0);
        const int height = MAX_OF((int)(share * PLOT_HEIGHT), BAR_HEIGHT_MIN);
        top -= height;
        print_bar(markup, stack[i],
                  arena_printf(&markup->arena, "y=%d width=100%% height=%d", top, height));
    }
    markup_print(markup, "</svg>\n");
}

/* A line under the plot, from an incident's first response to its last. */
static void print_lane(struct markup *markup, const struct summary *summary, size_t index)
{
    const struct verdict_timeline *timeline = &summary->timeline;
    const struct tally *responses = &summary->incidents[index].impact.responses;
    const double from = place_of(timeline, responses->first);
    const double to = place_of(timeline, responses->last);
    const size_t y = PLOT_BOTTOM + AXIS_HEIGHT + index * LANE_HEIGHT;
    const bool leftward = from > 50;
    markup_print(markup,
                 "<a href=#incident-%zu><rect class='bar bogus' x=%f%% y=%zu width=%f%% height=4 />"
                 "<text x=%f%% y=%zu text-anchor=%s>Incident %zu</text></a>\n",
                 index + 1, from, y, MAX_OF(to - from, 0.6), leftward ? to : from, y + 16,
                 leftward ? "end" : "start", index + 1);
}

static void print_legend(struct markup *markup)
{
    markup_print(markup, "<figcaption class=legend>From the bottom of each bar: ");
    for (size_t i = 0; i < COUNT_OF(stack); i++) {
        markup_print(markup, "<span><svg width=12 height=12 aria-hidden=true>");
        print_bar(markup, stack[i], "width=12 height=12");
        markup_print(markup, "</svg> %s</span> ", verdict_name(stack[i]));
    }
    markup_print(markup, "</figcaption>");
}

void html_print_timeline(struct markup *markup, const struct summary *summary)
{
    const struct verdict_timeline *timeline = &summary->timeline;
    const size_t lanes = MIN_OF(summary->incident_count, LANES_MAX);
    uint64_t highest = 1;
    for (size_t i = 0; i < timeline->count; i++)
        highest = MAX_OF(highest, bucket_total(timeline->buckets[i]));

    markup_print(markup,
                 "<figure><svg class=plot width=100%% height=%zu role=img "
                 "aria-label='Responses over time, by verdict'><pattern id=hatch width=6 height=6 "
                 "patternUnits=userSpaceOnUse patternTransform=rotate(45)><path d='M1 0V6'/>"
                 "</pattern>\n<text class=note y=13>%s in %s</text>",
                 PLOT_BOTTOM + AXIS_HEIGHT + lanes * LANE_HEIGHT,
                 markup_count_of(markup, highest, "response"),
                 markup_span(markup, timeline->width));
    for (size_t y = PLOT_TOP; y <= PLOT_BOTTOM; y += PLOT_HEIGHT / 2)
        markup_print(markup, "<line x2=100%% y1=%zu y2=%zu />", y, y);
    for (size_t i = 0; i < timeline->count; i++) {
        if (bucket_total(timeline->buckets[i]) > 0)
            print_bucket(markup, timeline, i, highest);
    }
    const size_t y = PLOT_BOTTOM + 16;
    markup_print(markup,
                 "<text class=note y=%zu>%s</text>"
                 "<text class=note x=100%% y=%zu text-anchor=end>%s</text>\n",
                 y, axis_time(markup, timeline, 0), y,
                 axis_time(markup, timeline, timeline->count));
    for (size_t i = 0; i < lanes; i++)
        print_lane(markup, summary, i);
    markup_print(markup, "</svg>");
    print_legend(markup);
    markup_print(markup, "</figure>\n");
}
