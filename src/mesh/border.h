/* The other ranks' leaves that share a face with one of this rank's. */
#pragma once

#include "src/base/memory.h"
#include "src/mesh/mesh.h"

struct border {
    LIST_OF(struct leaf) leaves; /* in rising order of key */
};

/* Every rank calls this, but only ranks that touch exchange messages. */
void border_init(struct border *border, const struct mesh *mesh);
void border_free(struct border *border);
