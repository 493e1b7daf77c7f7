/* Chooses the length of a step, and the cleaning speed, from what was `found` in the state. */
#pragma once

#include "src/physics/diffusion/stability.h"
#include "src/physics/terms.h"

bool step_size_set_cleaning_speed(struct solution *solution, const struct step_reduction *found,
                                  struct error *error);

struct allowed_steps {
    struct diffusive_step together;   /* for all levels */
    double of_terms;                  /* which bounds the longest step */
    double of_levels[MAX_LEVELS + 1]; /* as terms_limit_levels gives them */
    double under_forces;              /* in the finest cells */
    double stiffness[MAX_LEVELS + 1]; /* as terms_find_stiffness gives it */
};

/* Also sets the cleaning speed and damping, and the speed limit. The step is no longer than
 * `bound`. Fails if it has collapsed from the `longest`. */
bool step_size_choose(struct solution *solution, const struct terms *terms,
                      const struct step_reduction *found, struct step_limit bound, double longest,
                      struct allowed_steps *allowed, struct error *error);

/* Looks back on an attempt of this `length`. Gives a shorter one if that has outgrown its speeds.
 */
struct step_limit step_size_review(const struct solution *solution, const struct terms *terms,
                                   const struct step_reduction *before,
                                   const struct step_reduction *after, double length);

/* The crossing rate that the step allows for. In supersonic turbulence, a few voids may exceed it.
 */
double step_size_rate(const struct solution *solution, const struct step_reduction *found);

/* What a level's own cells allow, with diffusion in the stages. The cleaning speed must be set. */
double step_size_of_level(const struct solution *solution, const struct step_reduction *found,
                          int level);

/* The length of a step towards a stop that is `remaining` away. */
double step_size_evened(double allowed, double remaining);

/* The rate at which psi may decay in a step so long. */
double step_size_cleaning_damping(const struct solution *solution, double length);

/* By how much the fastest cell may exceed that rate. */
double step_size_most_courant(const struct solution *solution, const struct step_reduction *found);
