/* driving.envelope at the Gauss points of this rank's cells, scaled to a peak of 1. */
#pragma once

#include "src/dg/solution.h"

/* Start from {0}. */
struct envelope {
    float *values;     /* [batch][point][lane]; NULL if the force is not confined */
    const char *fault; /* what is wrong with the formula on this mesh, or NULL */
};

/* Collective. Call it for every new mesh. */
void envelope_update(struct envelope *envelope, struct solution *solution);
void envelope_free(struct envelope *envelope);

/* Collective. The part of the gas's mass that it covers. */
double envelope_mass_share(const struct envelope *envelope, struct solution *solution);

static inline float *envelope_of_batch(const struct envelope *envelope, const struct domain *domain,
                                       int64_t batch)
{
    return envelope->values
               ? envelope->values + batch * domain->scheme->basis.points * domain->layout.lanes
               : NULL;
}
