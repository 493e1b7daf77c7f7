/* Integrals of the accepted gas in its potentials. Every rank calls these. */
#pragma once

#include "src/physics/self_gravity/state.h"

/* Of the gas with itself and with the sinks. */
double energetics_energy(const struct gravity_state *state, struct solution *solution);

double energetics_power(const struct gravity_state *state, struct solution *solution);
