/* The acceleration of gravity.potential on all batches of a domain, at one time. */
#pragma once

#include "src/physics/potential/gradient.h"
#include "src/physics/potential/memo.h"

struct projector {
    struct gradient_rule rule;
    bool changes;
    struct memo cells;  /* of a fixed potential, so that a remesh projects only the new ones */
    struct error fault; /* the first place where it was not finite */
};

/* As gradient_project. Any thread may call it. */
bool projector_find(struct projector *projector, struct leaf leaf, double time, double *result);

/* Start from {0}, and free `batches`. */
struct patterns {
    struct stored *batches; /* NULL until they are filled */
    double time;
    double most; /* a bound on the acceleration in this rank's cells */
};

/* It does nothing if they are those of that time already. */
void patterns_fill(struct patterns *patterns, struct projector *projector,
                   const struct domain *domain, double time);

static inline int64_t patterns_batch_size(const struct projector *projector,
                                          const struct domain *domain)
{
    return (int64_t)(projector->rule.size - domain->scheme->basis.modes) * domain->layout.lanes;
}
