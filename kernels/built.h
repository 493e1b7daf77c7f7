/* What the build's options have left out of the kernels. */
#pragma once

#include "kernels/kernels.h"

/* Whether this CPU could run an instruction set that the build lacks. */
bool isa_is_left_out(enum isa isa);

bool precision_is_built(bool is_single);
