/* The keys `time`, `output` and `checkpoint`. */
#include "base/text.h"
#include "setup/setup.h"

#include <math.h>

enum { MOST_SNAPSHOTS = 1000000 };

static void read_times(crk_reader *reader, crk_node *list, crk_schedule *schedule)
{
    if (list == NULL || (list->kind == CRK_LIST && list->first == NULL)) {
        return;
    }
    crk_node *node = crk_read_items(reader, list, sizeof(double), &schedule->times);
    for (; node != NULL; node = node->next) {
        const double time = crk_as_number(reader, node, CRK_ANY_NUMBER);
        if (schedule->time_count > 0 && time <= schedule->times[schedule->time_count - 1]) {
            crk_complain(reader, node, "the times must ascend; write decimals with a point");
        }
        schedule->times[schedule->time_count++] = time;
    }
}

void crk_read_schedule(crk_section *root, crk_setup *setup, const char *directory, bool is_fast)
{
    crk_reader *reader = root->reader;
    crk_schedule *schedule = &setup->schedule;
    crk_section time = crk_open_section(root, "time");
    const double start =
        crk_read_number(&time, "start", crk_number(setup->initial.time).text, CRK_ANY_NUMBER);
    setup->solver.start_time = start;
    schedule->end_time =
        crk_read_number(&time, "end", CRK_REQUIRED, CRK_BETWEEN(isnan(start) ? -1e300 : start, 1e300));
    schedule->max_steps =
        (int64_t)fmax(0, crk_read_number(&time, "max_steps", "1000000000", CRK_WHOLE(0, 1e15)));
    crk_read_time_steps(&time, &setup->solver, is_fast);
    crk_close_section(&time);

    crk_section output = crk_open_section(root, "output");
    crk_as_path(reader, crk_value(&output, "directory", "out"), directory, &schedule->directory);
    crk_node *interval = crk_value(&output, "interval", "0");
    schedule->interval = crk_as_number(reader, interval, CRK_NOT_NEGATIVE);
    if (schedule->interval > 0 && (schedule->end_time - start) / schedule->interval > MOST_SNAPSHOTS) {
        crk_complain(reader, interval, "this would write more than %d snapshots", MOST_SNAPSHOTS);
    }
    read_times(reader, crk_optional(&output, "times"), schedule);
    schedule->overwrite = crk_read_flag(&output, "overwrite", false);
    crk_node *overwrite = crk_optional(&output, "overwrite");
    /* The permission is for this run alone: its record must not pass it on to the next. */
    reader->out_of_memory |= overwrite != NULL && !crk_node_set_text(overwrite, "false");
    crk_close_section(&output);

    crk_section checkpoint = crk_open_section(root, "checkpoint");
    schedule->checkpoint_interval = crk_read_number(&checkpoint, "interval", "1800", CRK_NOT_NEGATIVE);
    schedule->wall_limit = crk_read_number(&checkpoint, "wall_limit", "0", CRK_NOT_NEGATIVE);
    crk_close_section(&checkpoint);
}
