#include "cli/progress.h"

#include "base/clock.h"
#include "cli/commands.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { BAR_WIDTH = 16, NARROWEST_BAR = 4, LONGEST_LINE = 160 };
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

void progress_warn(progress *p, const crksph_simulation *simulation)
{
    const char *fresh = crksph_warnings(simulation) + p->warned_bytes;
    if (fresh[0] != '\0') {
        progress_clear(p);
        print_lines("crksph: warning: ", fresh + (fresh[0] == '\n'));
        p->warned_bytes += strlen(fresh);
    }
}

typedef struct {
    char text[LONGEST_LINE];
} line;

static line state_of(const crksph_simulation *simulation, double done, double step_seconds, bool brief)
{
    const crksph_statistics *now = crksph_statistics_of(simulation);
    const crksph_plan *plan = crksph_plan_of(simulation);
    /* The steps so far may have been far shorter than the present ones, so go by the present. */
    const double steps_left =
        fmin((plan->end_time - now->time) / now->dt, (double)(plan->max_steps - now->step));
    const long left = lround(fmin(steps_left * step_seconds, 3.6e9));
    line place = {""};
    if (!brief) {
        (void)snprintf(place.text, sizeof place.text, "step %" PRId64 " t=%.4g energy ", now->step,
                       now->time);
    }
    line state;
    (void)snprintf(state.text, sizeof state.text, "%3.0f%% %.64serror %.1e, %ld:%02ld:%02ld left", 100 * done,
                   place.text, now->energy_error, left / 3600, left / 60 % 60, left % 60);
    return state;
}

/* A line that wrapped would leave a row behind at every redraw. So the bar shrinks first, and then the text.
 */
static void draw_bar(const crksph_simulation *simulation, double done, double step_seconds)
{
    struct winsize size;
    const int room = (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80) - 1;
    line state = state_of(simulation, done, step_seconds, false);
    if ((int)strlen(state.text) > room) {
        state = state_of(simulation, done, step_seconds, true);
    }
    const int spare = room - (int)strlen(state.text) - (int)strlen("[] ");
    const int width = spare < BAR_WIDTH ? spare : BAR_WIDTH;
    const int filled = (int)(done * width);
    (void)putchar('\r');
    if (width >= NARROWEST_BAR) {
        printf("[%.*s%*s] ", filled, "################", width - filled, "");
    }
    printf("%.*s\033[K", room, state.text);
}

void progress_update(const crksph_simulation *simulation, const char *snapshot, void *context)
{
    progress *p = context;
    const crksph_statistics *now = crksph_statistics_of(simulation);
    const crksph_plan *plan = crksph_plan_of(simulation);
    const double clock = crk_wall_seconds();
    progress_warn(p, simulation);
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
        draw_bar(simulation, done, step_seconds);
        p->bar_shown = true;
        p->last_shown = clock;
    } else if (!p->terminal && ((int)(10 * done) > p->tenths_shown || clock - p->last_shown > log_period)) {
        printf("%s\n", state_of(simulation, done, step_seconds, false).text);
        p->tenths_shown = (int)(10 * done);
        p->last_shown = clock;
    }
    (void)fflush(stdout);
}
