/* The positivity fix for cell means that a step has spoiled: more diffusive fluxes on their faces.
 * It conserves everything, and gives the same bits on any ranks. */
#pragma once

#include "src/limiters/deficits.h"
#include "src/limiters/mixing.h"

/* Collective. Repays the deficits, then mixes every cell that has one of the `kinds` of fault with
 * its neighbours, for at most `rounds` rounds. Gives a flag for each cell whose gas has changed,
 * which the caller frees. */
bool *positivity_fix_means(struct domain *domain, const struct stage_parameters *now,
                           struct stored *state, const deficit_list *deficits, unsigned kinds,
                           int rounds);
