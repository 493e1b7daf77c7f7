/* Chooses the length of a step, and the cleaning speed, from what was `found` in the state. */
#pragma once

#include "src/settings/diffusion.h"
#include "src/terms/terms.h"

bool step_size_set_cleaning_speed(struct solution *solution, const struct step_reduction *found,
                                  struct error *error);

/* Also sets the cleaning speed and damping. Fails if the step has collapsed from the `longest`. */
bool step_size_choose(struct solution *solution, const struct terms *terms,
                      const struct step_reduction *found, double longest,
                      struct diffusive_step *step, struct error *error);
