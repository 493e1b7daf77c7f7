/* Hydrodynamics of an ideal gas. See equations.h. */
#pragma once

#define SET_NAME "ideal_hydro"
enum { HAS_FIELD = false };

#include "kernels/equations/ideal_gas.h"
