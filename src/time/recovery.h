/* Tries a step until it leaves every cell mean physical. All recovery from a bad mean is here, and
 * each remedy is tried only where the one before it has failed:
 *
 * 1. the conservative positivity fix, which mixes the cell with its neighbours;
 * 2. the whole step again: with all levels together, then shorter, and then also with the
 *    Lax-Friedrichs flux;
 * 3. the floors, which the best of those attempts has applied. */
#pragma once

#include "src/time/stepper.h"

/* A step that is being taken. */
struct taking {
    struct stepper *stepper;
    struct solution *solution;
    const struct terms *terms;
    struct allowed_steps allowed;
    struct schedule schedule; /* of the first attempt */
    double until;
    unsigned requests;
    struct step_limit bound;      /* from an attempt that was too long */
    struct scalar_bounds scalars; /* before any attempt */
    bool has_failed_locally;
};

struct verdict {
    struct attempt attempt; /* whose result is in the registers, unless that does not count */
    enum outcome outcome;
    bool is_flooring;
    bool is_local; /* the levels have taken their own steps */
};

/* Collective. */
struct verdict recovery_try_step(struct taking *taking);
