/* Brings the ghosts up to date with a state. */
#pragma once

#include "src/discrete/domain.h"

/* Fills the boundary ghosts and starts sending this rank's face traces. Until traces_finish
 * returns, only blocks with no remote face may be walked. */
void traces_start(struct domain *domain, const double *state);
void traces_finish(struct domain *domain);
