/* What gravity asks of the mesh and of the step. The Jeans length is c sqrt(pi / G rho), with the
 * sound speed c. */
#pragma once

#include "src/physics/term.h"

/* The largest on each level, from the cell means. */
struct jeans_survey {
    double density[MAX_LEVELS + 1], acceleration[MAX_LEVELS + 1];
    double speed[MAX_LEVELS + 1]; /* of gas that no coarser level would resolve */
    struct extreme coarseness;    /* a cell's size over the Jeans length, where it cannot split */
};

/* Collective. The first row of each field is a potential. */
struct jeans_survey jeans_survey(const struct solution *solution, struct mesh_field *const *fields,
                                 int count);

/* As the hooks of a term. */
struct step_limit jeans_longest_step(const struct jeans_survey *survey,
                                     const struct config *config);
void jeans_limit_levels(const struct jeans_survey *survey, const struct config *config,
                        double longest[MAX_LEVELS + 1]);
void jeans_mark(const struct solution *solution, signed char *changes);

/* Collective. Fails if the gas may fragment for want of cells. */
bool jeans_is_resolved(const struct jeans_survey *survey, const struct solution *solution,
                       struct error *error);
