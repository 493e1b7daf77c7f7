/* MHD of an ideal gas. See equations.h. */
#pragma once

#define SET_NAME "ideal_mhd"
enum { HAS_FIELD = true };

#include "kernels/equations/ideal_gas.h"
