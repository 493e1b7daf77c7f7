/* MHD of an isothermal gas. See equations.h. */
#pragma once

#define SET_NAME "isothermal_mhd"
enum { HAS_FIELD = true };

#include "kernels/equations/isothermal_gas.h"
