/* Signals become requests to the running simulation. */
#include "cli/commands.h"

#include <signal.h>
#include <stdatomic.h>

static crksph_simulation *_Atomic target;
static atomic_bool stop_caught;

static void pass_on(int number)
{
    if (number != SIGUSR2) {
        stop_caught = true;
    }
    crksph_simulation *simulation = target;
    if (simulation != NULL) {
        crksph_ask(simulation, number == SIGUSR2 ? CRKSPH_REQUEST_CHECKPOINT : CRKSPH_REQUEST_STOP);
    }
}

void catch_signals(void)
{
    struct sigaction action = {.sa_handler = pass_on, .sa_flags = SA_RESTART};
    (void)sigaction(SIGTERM, &action, NULL);
    (void)sigaction(SIGUSR1, &action, NULL);
    (void)sigaction(SIGUSR2, &action, NULL);
    /* A second Ctrl-C ends the program at once. */
    action.sa_flags |= SA_RESETHAND;
    (void)sigaction(SIGINT, &action, NULL);
    /* A file past its size limit then fails like a full disk, and a closed pipe does not end a long run. */
    (void)signal(SIGXFSZ, SIG_IGN);
    (void)signal(SIGPIPE, SIG_IGN);
}

bool stop_was_asked(void)
{
    return stop_caught;
}

void send_signals_to(crksph_simulation *simulation)
{
    target = simulation;
    if (simulation != NULL && stop_caught) {
        crksph_ask(simulation, CRKSPH_REQUEST_STOP);
    }
}
