/* Averages the state onto the raster that a stream of grids asks for. Collective. */
#pragma once

#include "src/dg/solution.h"
#include "src/io/grids/pieces.h"

/* May overwrite the canvas's values. */
typedef void canvas_user(const struct canvas *canvas, void *context);

/* The ranks make one tile each, and call `use` together, until all are done. A rank that is left
 * without one passes an empty window. A sample adds up its cells in Morton order, so it has the
 * same bits on any number of ranks and threads. */
void resample(struct solution *solution, const struct sampling *sampling, canvas_user *use,
              void *context);
