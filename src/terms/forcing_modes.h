/* The driving force's waves at its two ticks, projected onto this rank's cells. They are kept, so
 * that a step costs the same however many waves there are. */
#pragma once

#include "src/discrete/domain.h"
#include "src/terms/ornstein_uhlenbeck.h"

/* Start from {0}. */
struct forcing_modes {
    float *values;   /* [batch][parity of the tick][pattern] */
    int64_t tick[2]; /* of each parity, or -1 */
};

/* Projects whichever of the process's two sets of waves is new. */
void forcing_modes_update(struct forcing_modes *patterns, const struct domain *domain,
                          const struct ornstein_uhlenbeck *process);

/* Call when the mesh changes. */
void forcing_modes_clear(struct forcing_modes *patterns);

static inline float *forcing_modes_of_batch(const struct forcing_modes *patterns,
                                            const struct domain *domain, int64_t batch,
                                            int64_t parity)
{
    const struct basis *basis = &domain->scheme->basis;
    return patterns->values +
           (2 * batch + parity) * basis->dimensions * basis->modes * domain->layout.lanes;
}
