/* Where this rank's wall time goes. Each phase is also a LIKWID region. */
#pragma once

enum phase {
    PHASE_SETUP,
    PHASE_UPDATE,
    PHASE_LIMIT,
    PHASE_HALO,
    PHASE_REDUCE,
    PHASE_ADAPT,
    PHASE_DRIVE,
    PHASE_OUTPUT,
    PHASE_POSITIVITY_FIX,
    PHASE_LEVELS,
    PHASE_GRAVITY,
    PHASE_PARTICLES,
    PHASES
};

extern const char *const PHASE_NAMES[PHASES];

/* Charges the time to `phase` from now on. */
void phase_enter(enum phase phase);

/* Charges some of the time that the phase under way has taken to another. */
void phase_hand_over(enum phase phase, double time);

/* Charges all the time so far to the set-up, whichever phases that used. */
void phase_end_setup(void);

double phase_seconds(enum phase phase);

/* The time in the time loop, without set-up and output. */
double phase_step_seconds(void);
