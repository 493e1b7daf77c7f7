/* The equilibria of a domain's cells, in the batches of cells and faces that its plan takes. */
#pragma once

#include "src/physics/balance/reference.h"

/* Start from {0}. */
struct corrections {
    int64_t blocks;
    const struct correction ***shifts; /* as in struct plan */
    struct correction *forces;         /* [batch], and one more; NULL until they are made */
};

/* The numbers are kept in `shared`, so that the equal batches of a plane atmosphere stay in cache.
 */
void corrections_make(struct corrections *corrections, struct reference_state *reference,
                      struct memo *shared, struct domain *domain);
void corrections_free(struct corrections *corrections);
