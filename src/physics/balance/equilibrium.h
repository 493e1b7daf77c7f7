/* What the scheme lacks to keep one cell of the initial state in balance. It is a truncation error,
 * never the state's true imbalance, so a wave on that state still moves as it should. */
#pragma once

#include "src/dg/projection/fine_quadrature.h"
#include "src/physics/balance/rest.h"
#include "src/physics/potential/gradient.h"

/* A quadrature of a cell or a face, with every mode at every point. */
struct point_rule {
    int points, modes;
    double *weight;
    double (*offset)[MAX_DIMENSIONS]; /* in cell sizes; on a face, along its own axes */
    double *phi;                      /* [point][mode] */
};

struct equilibrium_rules {
    const struct domain *domain;  /* only for what is the same on any mesh */
    struct point_rule cell, face; /* those of the initial state's projection */
    struct point_rule flux;       /* that of the scheme's faces */
    struct gradient_rule gradient;
};

void equilibrium_rules_init(struct equilibrium_rules *rules, const struct domain *domain);
void equilibrium_rules_free(struct equilibrium_rules *rules);

struct equilibrium {
    struct at_rest state[MAX_MODES];
    struct at_rest force[MAX_MODES];                 /* dx times it, in the first three rows */
    struct at_rest shift[MAX_FACES][MAX_FACE_MODES]; /* from each trace to the face's own state */
};

/* False if the cell is not smooth, or not near a balance. Any thread may call it. */
bool equilibrium_find(const struct equilibrium_rules *rules, struct leaf leaf,
                      struct equilibrium *found);
