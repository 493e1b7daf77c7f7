#include "src/util/machine/phases.h"

#include <string.h>

#include "src/util/machine/machine.h"
#include "src/util/machine/markers.h"

const char *const PHASE_NAMES[PHASES] = {"setup",  "update", "limit",   "halo",
                                         "reduce", "adapt",  "drive",   "output",
                                         "mend",   "levels", "gravity", "particles"};

static enum phase current;
static double seconds[PHASES], start;

void phase_enter(enum phase phase)
{
    const double now = machine_clock();
    seconds[current] += now - start;
    current = phase;
    start = now;
    markers_enter(PHASE_NAMES[phase]);
}

void phase_hand_over(enum phase phase, double time)
{
    seconds[phase] += time;
    start += time;
}

void phase_end_setup(void)
{
    current = PHASE_SETUP;
    start = 0.0;
    memset(seconds, 0, sizeof seconds);
    phase_enter(PHASE_OUTPUT);
}

double phase_seconds(enum phase phase)
{
    return seconds[phase];
}

double phase_step_seconds(void)
{
    double sum = 0.0;
    for (int phase = 0; phase < PHASES; phase++)
        sum += phase == PHASE_SETUP || phase == PHASE_OUTPUT ? 0.0 : seconds[phase];
    return sum;
}
