/* The driving force's waves at its two updates, projected onto this rank's cells. They are kept, so
 * that a step costs the same however many waves there are. */
#pragma once

#include "src/dg/solution.h"
#include "src/physics/driving/ornstein_uhlenbeck.h"

struct forcing_modes {
    struct mesh_field
        *field;        /* its rows are the components at the even update, then at the odd one */
    int64_t update[2]; /* of each parity, or -1 */
};

/* Every rank calls this. Adds their field to the mesh. */
struct forcing_modes forcing_modes_add(struct solution *solution);

/* Call when the mesh has changed. */
void forcing_modes_forget(struct forcing_modes *patterns);

/* Projects whichever of the process's two sets of waves is new. */
void forcing_modes_update(struct forcing_modes *patterns, const struct domain *domain,
                          const struct ornstein_uhlenbeck *process);

static inline float *forcing_modes_of_batch(const struct forcing_modes *patterns, int64_t batch,
                                            int64_t parity)
{
    const struct layout layout = patterns->field->layout;
    return (float *)mesh_field_batch(patterns->field, batch) +
           parity * layout.cell_size / 2 * layout.lanes;
}
