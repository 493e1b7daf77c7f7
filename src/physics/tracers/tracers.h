/* Tracers of equal mass, which the scheme's own fluxes of mass carry along. */
#pragma once

#include "src/physics/terms.h"
#include "src/physics/tracers/swarm.h"

/* What a tracer takes at most: its list grows by doubling, and a sort or a remesh holds it twice.
 */
enum { BYTES_PER_TRACER = 96 };

/* For the fluxes of each cell. */
int64_t tracers_bytes_per_cell(int dimensions);

/* NULL if the run has none. One that is still empty after a resume has been read is then filled. */
struct swarm *tracers_of(const struct terms *terms);
