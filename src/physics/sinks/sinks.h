/* What other parts of a run may know of its sinks. */
#pragma once

#include "src/physics/self_gravity/bodies.h"
#include "src/physics/terms.h"

/* Every rank has them all, in rising order of id. Their ids count from 0, so each is at its own.
 * It is NULL if the run can have none. */
const struct bodies *sinks_of(const struct terms *terms);

/* What a cell of a part has lost to a sink. */
struct accreted {
    int part;
    int64_t cell, sink;
    double density, fraction; /* its mean before, and the fraction of that which has gone */
};

typedef LIST_OF(struct accreted) accreted_list;

/* This rank's, in the last synchronization. A cell appears at most once. */
accreted_list sinks_accreted(const struct terms *terms);
