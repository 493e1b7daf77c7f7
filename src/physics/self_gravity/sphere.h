/* The cells of one level around a point. */
#pragma once

#include "src/physics/self_gravity/poisson/tiers.h"

struct near_cell {
    int level;
    struct place place;
    double offset[MAX_DIMENSIONS]; /* of its centre from the point, across periodic sides too */
};

typedef void sphere_visitor(const struct near_cell *cell, void *context);

/* Visits every place in a 3D box that reaches into the sphere, whether or not it has a cell. */
void sphere_visit(const struct grid *grid, int level, const double centre[3], double radius,
                  sphere_visitor *visit, void *context);

/* From one point to the nearest image of another. */
void sphere_offset(const struct grid *grid, const double from[3], const double to[3],
                   double offset[3]);

static inline bool grid_is_periodic(const struct grid *grid, int axis)
{
    return grid->boundary[face_number(axis, LOW)] == BOUNDARY_PERIODIC;
}
