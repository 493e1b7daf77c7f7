#include "src/params/sections/box.h"

#include <inttypes.h>

#include "src/util/comm.h"

/* Cells count as cubes if their sides agree this well. */
#define CUBE_TOLERANCE 1e-9

/* The axis of the mesh that the problem's own first axis lies along. */
static int leading_axis(const struct config *config)
{
    return config->problem.axis;
}

/* Whether the problem's default box, of `own_axes` axes, says anything about an axis. */
static bool is_problem_axis(const struct config *config, int own_axes, int axis)
{
    return own_axes == 1 ? axis == leading_axis(config) : axis < own_axes;
}

static bool check_dimensions(const struct config *config, const struct entries *entries,
                             struct error *error)
{
    const struct problem *problem = PROBLEMS[config->problem.name];
    const int dimensions = config->mesh.cells.count;
    const int needed = problem->min_dimensions + leading_axis(config);
    if (dimensions < needed)
        return entries_refuse(
            entries, entries_have(entries, "mesh.cells") ? "mesh.cells" : "problem.axis", error,
            "this set-up of %s needs at least %d counts in mesh.cells, not %d", problem->name,
            needed, dimensions);
    const char *const names[] = {"mesh.lower", "mesh.upper"};
    const int counts[] = {config->mesh.lower.count, config->mesh.upper.count};
    for (int i = 0; i < 2; i++)
        if (entries_have(entries, names[i]) && counts[i] != dimensions)
            return entries_refuse(
                entries, names[i], error,
                "%s has %d numbers, but mesh.cells has %d; give one for each axis", names[i],
                counts[i], dimensions);
    return true;
}

/* An axis that the problem does not have starts at 0 and is as long as cubic cells need. */
static void complete_corners(struct config *config, const struct entries *entries, int own_axes)
{
    const int dimensions = config->mesh.cells.count;
    const int lead = leading_axis(config);
    const double *cells = config->mesh.cells.value;
    struct numbers *lower = &config->mesh.lower;
    struct numbers *upper = &config->mesh.upper;
    if (!entries_have(entries, "mesh.lower") && lead > 0) {
        lower->value[lead] = lower->value[0];
        lower->value[0] = 0.0;
    }
    if (!entries_have(entries, "mesh.upper")) {
        upper->value[lead] = upper->value[0];
        for (int axis = 0; axis < dimensions; axis++)
            if (!is_problem_axis(config, own_axes, axis))
                upper->value[axis] =
                    lower->value[axis] +
                    (upper->value[lead] - lower->value[lead]) * cells[axis] / cells[lead];
    }
    lower->count = upper->count = dimensions;
}

static bool refuse_non_cubic(const struct config *config, const struct entries *entries, int axis,
                             struct error *error)
{
    const struct grid *grid = &config->grid;
    const bool cells_came_last = entry_of(entries, key_find("mesh.cells"))->overrides_file ||
                                 !entries_have(entries, "mesh.upper");
    const char *blamed = cells_came_last ? "mesh.cells" : "mesh.upper";
    entries_refuse(entries, entries_have(entries, blamed) ? blamed : "mesh.lower", error,
                   "cells must be cubes, but are %.10g along x and %.10g along %c; change "
                   "mesh.cells, or set mesh.upper =",
                   grid->base_size,
                   (grid->upper[axis] - grid->lower[axis]) / (double)grid->cells[axis],
                   "xyz"[axis]);
    for (int a = 0; a < grid->dimensions; a++)
        error_append(error, " %.12g", grid->lower[a] + grid->base_size * (double)grid->cells[a]);
    return false;
}

static bool make_grid(struct config *config, const struct entries *entries, struct error *error)
{
    struct grid *grid = &config->grid;
    grid->dimensions = config->mesh.cells.count;
    grid->levels = (int)config->amr.levels;
    for (int axis = 0; axis < grid->dimensions; axis++) {
        grid->cells[axis] = (int64_t)config->mesh.cells.value[axis];
        grid->lower[axis] = config->mesh.lower.value[axis];
        grid->upper[axis] = config->mesh.upper.value[axis];
        const double side = grid->upper[axis] - grid->lower[axis];
        if (!(side > 1e-90 && side < 1e90)) /* the volume must be a normal number */
            return entries_refuse(
                entries, entries_have(entries, "mesh.upper") ? "mesh.upper" : "mesh.lower", error,
                "mesh.upper must lie above mesh.lower, by 1e-90 to 1e90, but along %c the box runs "
                "from %g to %g",
                "xyz"[axis], grid -> lower[axis], grid -> upper[axis]);
        if (grid->cells[axis] << grid->levels > grid_max_extent(grid->dimensions))
            return entries_refuse(entries, grid->levels ? "amr.levels" : "mesh.cells", error,
                                  "mesh.cells, refined amr.levels times, may give at most %" PRId64
                                  " cells along an axis in %dD",
                                  grid_max_extent(grid->dimensions), grid->dimensions);
    }
    grid_init(grid);
    for (int axis = 1; axis < grid->dimensions; axis++) {
        const double size = (grid->upper[axis] - grid->lower[axis]) / (double)grid->cells[axis];
        if (fabs(size - grid->base_size) > CUBE_TOLERANCE * grid->base_size)
            return refuse_non_cubic(config, entries, axis, error);
    }
    return true;
}

/* The user's side beats the user's mesh.boundary, which beats whatever the problem says. */
static bool resolve_boundaries(struct config *config, const struct entries *entries, int own_axes,
                               struct error *error)
{
    const struct problem *problem = PROBLEMS[config->problem.name];
    const bool general_is_set = entries_have(entries, "mesh.boundary");
    bool is_shadowed = entry_of(entries, key_find("mesh.boundary"))->overrides_file;
    enum boundary *side = config->mesh.side;
    for (int face = 0; face < 2 * config->grid.dimensions; face++) {
        const char *name = key_of_boundary(face)->name;
        if (!entries_have(entries, name) && (general_is_set || !problem_default(problem, name)))
            side[face] = general_is_set || is_problem_axis(config, own_axes, face_axis(face))
                             ? config->mesh.boundary
                             : BOUNDARY_PERIODIC;
        config->grid.boundary[face] = side[face];
        is_shadowed =
            is_shadowed && entries_have(entries, name) && side[face] != config->mesh.boundary;
    }
    if (is_shadowed)
        comm_warn("mesh.boundary has no effect, because every side has a key of its own");
    for (int face = 0; face < 2 * config->grid.dimensions; face++) {
        const char *name = key_of_boundary(face)->name;
        if ((side[face] == BOUNDARY_PERIODIC) != (side[face_opposite(face)] == BOUNDARY_PERIODIC) &&
            entries_have(entries, name))
            return entries_refuse(entries, name, error,
                                  "%s and %s must be both periodic or neither; set them both", name,
                                  key_of_boundary(face_opposite(face))->name);
    }
    return true;
}

bool box_resolve(struct config *config, const struct entries *entries, int own_axes,
                 struct error *error)
{
    if (!check_dimensions(config, entries, error))
        return false;
    complete_corners(config, entries, own_axes);
    return make_grid(config, entries, error) &&
           resolve_boundaries(config, entries, own_axes, error);
}
