#include "ui/view/widget/table.h"

/* In lines; 0 if the action is no move. */
static int64_t distance_of(enum action action, int height)
{
    const int64_t distances[ACTION_COUNT] = {
        [ACTION_DOWN] = 1,
        [ACTION_UP] = -1,
        [ACTION_PAGE_DOWN] = MAX_OF(height, 1),
        [ACTION_PAGE_UP] = -MAX_OF(height, 1),
        [ACTION_HALF_DOWN] = MAX_OF(height / 2, 1),
        [ACTION_HALF_UP] = -MAX_OF(height / 2, 1),
        [ACTION_LAST] = INT64_MAX / 2,
        [ACTION_FIRST] = -INT64_MAX / 2,
    };
    return distances[action];
}

bool table_act(struct table *table, size_t count, enum action action)
{
    const int64_t distance = distance_of(action, table->height);
    const int64_t wanted = (int64_t)table->cursor + distance;
    const size_t cursor = (size_t)MAX_OF(MIN_OF(wanted, (int64_t)count - 1), 0);
    if (action == ACTION_DOWN || action == ACTION_UP)
        table->offset = (size_t)MAX_OF((int64_t)(table->offset + cursor - table->cursor), 0);
    table->cursor = cursor;
    return distance != 0;
}

bool page_act(struct page *page, enum action action)
{
    const int64_t distance = distance_of(action, page->height);
    if (action == ACTION_DOWN || action == ACTION_UP)
        page_step(page, (int)distance);
    else if (distance != 0)
        page_scroll(page, distance);
    else if (action == ACTION_FOLD || action == ACTION_UNFOLD)
        page_fold(page, action == ACTION_FOLD);
    else if (action == ACTION_FOLD_ALL)
        page_fold_all(page);
    else
        return false;
    return true;
}

void table_jump(struct table *table, size_t cursor)
{
    const int64_t offset = (int64_t)(table->offset + cursor - table->cursor);
    table->offset = (size_t)(offset >= 0 && offset < table->height ? offset : table->height / 2);
    table->cursor = cursor;
}

size_t table_settle(struct table *table, size_t count, int height)
{
    const size_t room = (size_t)MAX_OF(height, 1);
    table->height = (int)room;
    table->cursor = MIN_OF(table->cursor, MAX_OF(count, 1) - 1);
    size_t top = table->cursor - MIN_OF(MIN_OF(table->offset, room - 1), table->cursor);
    top = MIN_OF(top, MAX_OF(count, room) - room);
    table->offset = table->cursor - top;
    return top;
}

unsigned table_begin_row(struct box *box, bool chosen, bool focused)
{
    const unsigned ink = chosen && focused ? INK_REVERSE : 0;
    box->width--;
    canvas_fill(*box, " ", ink);
    canvas_fill(box_take_left(box, 1), chosen ? ">" : " ", ink | STYLE_STRONG);
    return ink;
}
