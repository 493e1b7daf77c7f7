/* Between the cells, the halo's buffers and the ghosts, one batch of traces at a time. */
#pragma once

#include "src/discrete/domain.h"

void traces_pack(const struct domain *domain, const struct stored *state, int64_t batch);
void traces_unpack(const struct domain *domain, int64_t batch);
