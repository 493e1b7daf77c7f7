/* Keeps a potential in the empty cells around an isolated box, while the mesh changes and across a
 * resume. Those up to the base tier never change. The mirror images of refined cells do, so only
 * their projection onto the base tier is kept. Every rank calls these. */
#pragma once

#include "src/dg/mesh_field.h"
#include "src/physics/self_gravity/poisson/potential.h"

/* Gives the kind its outer cells, as zeros: those of each tier that has any. */
void surroundings_init(struct field_kind *kind, const struct multigrid *multigrid,
                       const struct mesh *mesh);
void surroundings_free(struct field_kind *kind);

bool surroundings_are_read(const struct field_kind *kind);

void surroundings_keep(const struct field_kind *kind, struct multigrid *multigrid,
                       struct potential *potential);
void surroundings_restore(const struct field_kind *kind, struct multigrid *multigrid,
                          struct potential *potential);
