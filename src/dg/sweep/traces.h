/* Between the cells, the halo's buffers and the ghosts, one halo buffer at a time. */
#pragma once

#include "src/dg/domain.h"

void traces_pack(const struct domain *domain, const struct stored *state, int64_t halo_buffer);

/* The `batch` of ghosts must never have held a halo buffer of another axis. */
void traces_unpack(const struct domain *domain, int64_t halo_buffer, int axis, int64_t batch);
