/* How a fine level's ghosts follow the stages of the coarser level's step. */
#pragma once

#include "src/dg/levels/coupling.h"
#include "src/time/integrator.h"

/* What a stage of the fine step number `part`, out of `parts`, would have made of the coarse cells,
 * to second order. The weights are never negative, so the ghosts keep all bounds that the coarse
 * stages have. bench/local_steps_model.py shows that this is stable and of third order. */
struct blend dense_output_blend(const struct integrator *integrator, int parts, int part,
                                int stage);
