#include "src/params/key_table.h"
#include "src/physics/self_gravity/footprint.h"
#include "src/util/comm.h"

#define MANY_EMPTY_CELLS 1e5
#define MANY_TIMES_THE_GAS 8.0

DEFINE_CONDITION(gravitating, c->gravity.self, "gravity.self")

/* clang-format off */
static const struct key TABLE[] = {
    {KEY(gravity.self, KEY_SWITCH, "false", "Whether the gas feels its own gravity.")},
    {KEY(gravity.constant, KEY_REAL, "auto", "G; auto is 1, or with [units] the physical one."),
     POSITIVE, .unset_word = "auto", .needs = &gravitating},
    {KEY(gravity.tolerance, KEY_REAL, "1e-3", "A solve ends once a cycle changes the force by less than this fraction."),
     ABOVE_UP_TO(0, 0.1), .needs = &gravitating},
    {KEY(gravity.max_cycles, KEY_INTEGER, "100", "The run saves its state and stops if a solve needs more multigrid cycles."),
     FROM_TO(1, 10000), .needs = &gravitating},
    {KEY(amr.jeans_cells, KEY_REAL, "8", "The least number of cells to a Jeans length; none also lets an unresolved run go on."),
     ABOVE_UP_TO(0, 1000), .unset_word = "none", .needs = &gravitating},
};
/* clang-format on */

/* Such a side is more likely meant as a plane of symmetry than as a box's wall. */
static bool has_lone_mirror(const struct grid *grid)
{
    bool found = false;
    for (int axis = 0; axis < grid->dimensions; axis++)
        found |= (grid->boundary[face_number(axis, LOW)] == BOUNDARY_REFLECT) !=
                 (grid->boundary[face_number(axis, HIGH)] == BOUNDARY_REFLECT);
    return found;
}

static bool resolve(struct config *config, const struct entries *entries, struct error *error)
{
    if (!config->gravity.self)
        return true;
    if (config->amr.levels > 0 && !entries_have(entries, "amr.threshold") &&
        !entries_have(entries, "amr.fields") && !isnan(config->amr.jeans_cells))
        config->amr.threshold = NAN;
    if (has_lone_mirror(&config->grid))
        comm_warn("a reflect side does not mirror the mass in the potential; a symmetric cloud "
                  "needs the whole box");
    const double empty = self_gravity_empty_cells(config);
    if (empty > fmax(MANY_EMPTY_CELLS, MANY_TIMES_THE_GAS * (double)grid_base_count(&config->grid)))
        comm_warn("the potential needs %.2g empty cells around this box; it needs far fewer if the "
                  "box is less elongated, and mesh.cells halves many times along periodic axes",
                  empty);
    return config->scheme.order > 1 ||
           entries_refuse(entries, "gravity.self", error,
                          "gravity.self needs scheme.order = 2 or more, or a cell has no gradient");
}

const struct physics_keys keys_self_gravity = {TABLE, COUNT_OF(TABLE), .resolve = resolve};
