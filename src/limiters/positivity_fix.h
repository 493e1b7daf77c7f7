/* The local cure for cell means that a step has spoiled: more diffusive fluxes on their faces. It
 * conserves everything, and gives the same bits on any ranks. */
#pragma once

#include "src/limiters/debts.h"
#include "src/limiters/mixing.h"

/* Collective. Repays the debts, then mixes every cell that has one of the `kinds` of fault with its
 * neighbours, for at most `rounds` rounds. Gives a flag for each cell whose gas has changed, which
 * the caller frees. */
bool *mend_means(struct domain *domain, const struct stage_parameters *now, struct stored *state,
                 const debt_list *debts, unsigned kinds, int rounds);
