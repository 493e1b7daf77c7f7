/* The other ranks' leaves that share a face with one of this rank's. */
#pragma once

#include "src/mesh/neighbours.h"

struct border {
    struct leaf *leaves; /* in rising order of key; the caller frees them */
    int64_t count;
};

/* Every rank calls this, but only ranks that touch exchange messages. `faces` must include all
 * that another rank touches, and none on a boundary of the box. */
struct border border_exchange(const struct mesh *mesh, const struct cell_face *faces,
                              int64_t count);
