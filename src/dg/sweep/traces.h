/* Between the cells, the halo's buffers and the ghosts, one parcel at a time. */
#pragma once

#include "src/dg/domain.h"

void traces_pack(const struct domain *domain, const struct stored *state, int64_t parcel);

/* The `batch` of ghosts must never have held a parcel of another axis. */
void traces_unpack(const struct domain *domain, int64_t parcel, int axis, int64_t batch);
