#include "cli/progress.h"

#include "base/clock.h"
#include "cli/world.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <unistd.h>

enum { BAR_WIDTH = 16 };
static const double bar_period = 0.1;
static const double log_period = 60;

progress progress_start(int64_t first_step)
{
    /* mpirun gives its ranks a terminal even when its own output is a log. */
    return (progress){.first_step = first_step,
                      .terminal = isatty(STDOUT_FILENO) && the_world()->ranks == 1,
                      .started = crk_wall_seconds()};
}

void progress_clear(progress *p)
{
    if (p->bar_shown) {
        (void)fputs("\r\033[K", stdout);
        p->bar_shown = false;
    }
}

static void print_state(const crksph_simulation *simulation, double done, double step_seconds)
{
    const crksph_statistics *now = crksph_statistics_of(simulation);
    const crksph_plan *plan = crksph_plan_of(simulation);
    /* The steps so far may have been far shorter than the present ones, so go by the present. */
    const double steps_left =
        fmin((plan->end_time - now->time) / now->dt, (double)(plan->max_steps - now->step));
    const long left = lround(fmin(steps_left * step_seconds, 3.6e9));
    printf("%3.0f%% step %" PRId64 " t=%.4g energy drift %.1e, %ld:%02ld:%02ld left", 100 * done, now->step,
           now->time, now->energy_drift, left / 3600, left / 60 % 60, left % 60);
}

void progress_update(const crksph_simulation *simulation, const char *snapshot, void *context)
{
    progress *p = context;
    const crksph_statistics *now = crksph_statistics_of(simulation);
    const crksph_plan *plan = crksph_plan_of(simulation);
    const double clock = crk_wall_seconds();
    if (snapshot != NULL) {
        progress_clear(p);
        printf("wrote %s at t = %.6g\n", snapshot, now->time);
    }
    if (now->step == p->first_step) {
        p->started = p->last_shown = clock;
        (void)fflush(stdout);
        return;
    }
    const double done = fmax((now->time - plan->start_time) / (plan->end_time - plan->start_time),
                             (double)now->step / (double)plan->max_steps);
    const double step_seconds = (clock - p->started) / (double)(now->step - p->first_step);
    if (p->terminal && (!p->bar_shown || clock - p->last_shown > bar_period)) {
        const int filled = (int)(done * BAR_WIDTH);
        printf("\r[%.*s%*s] ", filled, "################", BAR_WIDTH - filled, "");
        print_state(simulation, done, step_seconds);
        (void)fputs("\033[K", stdout);
        p->bar_shown = true;
        p->last_shown = clock;
    } else if (!p->terminal && ((int)(10 * done) > p->tenths_shown || clock - p->last_shown > log_period)) {
        print_state(simulation, done, step_seconds);
        (void)putchar('\n');
        p->tenths_shown = (int)(10 * done);
        p->last_shown = clock;
    }
    (void)fflush(stdout);
}
