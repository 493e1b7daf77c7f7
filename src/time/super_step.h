/* Diffusion by super-time-stepping, with the RKL2 scheme of Meyer, Balsara and Aslam (2014). */
#pragma once

#include "src/time/stage.h"

/* Every rank calls this in place of stage_run_all, on a mesh with this finest level. */
void super_step_take(struct solution *solution, const struct attempt *attempt, int64_t level);
