/* Hydrodynamics of an isothermal gas. See equations.h. */
#pragma once

#define SET_NAME "isothermal_hydro"
enum { HAS_FIELD = false };

#include "kernels/equations/isothermal_gas.h"
