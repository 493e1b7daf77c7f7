/* Adds a cell to the samples that it overlaps.
 *
 * The conserved polynomials are averaged exactly over each piece that the cell shares with a
 * sample. The piece's fields follow from those means, and count by the piece's volume. */
#pragma once

#include "src/diagnostics/statistics/fields.h"
#include "src/mesh/mesh.h"
#include "src/mesh/raster.h"

struct sampled_cell {
    struct leaf leaf;
    double div_b;
    double coefficients[]; /* [row][mode]: the cell's own, those of curls_of_cell, a potential */
};

/* The rows of a sampled cell. */
int pieces_rows(const struct scheme *scheme, unsigned extras);

/* The sums of one window of a raster. */
struct canvas {
    const struct config *config;
    const struct scheme *scheme;
    struct raster raster;
    struct fields fields;
    struct window window;
    double *values; /* [field][z][y][x] */
};

/* Touches only the samples in `part`, which lies within the canvas's window. */
void pieces_add(const struct canvas *canvas, struct window part, const struct sampled_cell *cell);

/* Collective. Whether each sample lies within one cell. Only then does any function of its fields
 * give what sampling that function would. */
bool pieces_are_whole_samples(const struct raster *raster, const struct mesh *mesh);
