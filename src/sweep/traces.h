/* The ghosts of other ranks' cells. Every rank calls both. */
#pragma once

#include "src/discrete/domain.h"

/* Starts sending this rank's face traces. Until traces_finish returns, only blocks with no remote
 * face may be walked. */
void traces_start(struct domain *domain, const struct stored *state);
void traces_finish(struct domain *domain);
