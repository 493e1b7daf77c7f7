/* The driving force's waves at its two ticks, projected onto this rank's cells. They are kept, so
 * that a step costs the same however many waves there are. */
#pragma once

#include "src/driving/process.h"
#include "src/solver/domain.h"

/* Start from {0}. */
struct patterns {
    float *values;   /* [batch][parity of the tick][pattern] */
    int64_t tick[2]; /* of each parity, or -1 */
};

/* Projects whichever of the process's two sets of waves is new. */
void patterns_update(struct patterns *patterns, const struct domain *domain,
                     const struct process *process);

/* Call when the mesh changes. */
void patterns_clear(struct patterns *patterns);

static inline float *patterns_of_batch(const struct patterns *patterns, const struct domain *domain,
                                       int64_t batch, int64_t parity)
{
    const struct basis *basis = &domain->scheme->basis;
    return patterns->values +
           (2 * batch + parity) * basis->dimensions * basis->modes * domain->layout.lanes;
}
