/* Asks a plug-in's hooks at the Gauss points. */
#pragma once

#include "src/physics/term.h"

/* The kinetic energy that comes with some mass and momentum. */
double hooks_kinetic_gain(struct lodestone_gas gas, double mass, const double momentum[3]);

/* Adds the heat and the mass that it gives a side's cells in a step from `time`. A force is left
 * out, since the pressure outside may well balance it. */
void hooks_add_heating(const struct domain *domain, double time, const struct boundary_batch *batch,
                       const struct open_step *step, struct stored *heating);

/* Collective. The integrals of its own history columns. */
void hooks_history(struct domain *domain, double time, const struct stored *state,
                   double *integrals);

/* Collective. The kinetic energy per time that the source gives the box. */
double hooks_power(struct domain *domain, double time, const struct stored *state);
