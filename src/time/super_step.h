/* Half a step of diffusion alone on each side of the usual stages, by the RKL2 scheme of Meyer,
 * Balsara and Aslam (2014). Every rank calls both, with the finest level of the mesh. */
#pragma once

#include "src/time/stage.h"

/* Its result takes the place of the first register, until the second puts that back. */
void super_step_before(struct solution *solution, const struct attempt *attempt, int64_t level);

/* Replaces the result of the stages. */
void super_step_after(struct solution *solution, const struct attempt *attempt, int64_t level);
