#include "src/settings/grids.h"

/* An automatic grid shows refined cells only as far as this many samples allow. */
#define MOST_AUTOMATIC_SAMPLES 0x1p24
#define MOST_SAMPLES 0x1p46

static struct raster_axis extent_of(const struct config *config, int a)
{
    const struct grid *grid = &config->grid;
    const struct numbers *lower = &config->output.grid_lower, *upper = &config->output.grid_upper;
    struct raster_axis axis = {.count = 1,
                               .lower = lower->count ? lower->value[a] : grid->lower[a],
                               .upper = upper->count ? upper->value[a] : grid->upper[a]};
    const double length = grid->upper[a] - grid->lower[a];
    axis.start = (axis.lower - grid->lower[a]) / length * (double)grid->cells[a];
    axis.end = (axis.upper - grid->lower[a]) / length * (double)grid->cells[a];
    return axis;
}

/* Makes the samples as nearly cubes as whole counts allow, and returns how many there are. */
static double fill_with_cubes(struct raster *raster, double per_base_cell)
{
    double total = 1.0;
    for (struct raster_axis *axis = raster->axis; axis < raster->axis + raster->dimensions;
         axis++) {
        const double count = round((axis->end - axis->start) * per_base_cell);
        axis->count = (int64_t)fmin(fmax(count, 1.0), MAX_SAMPLES_ALONG_AXIS);
        total *= (double)axis->count;
    }
    return total;
}

struct raster sampling_raster(const struct config *config)
{
    const struct numbers *cells = &config->output.grid_cells;
    struct raster raster = {.dimensions = config->grid.dimensions};
    double longest = 0.0;
    for (int a = 0; a < MAX_DIMENSIONS; a++) {
        raster.axis[a] = a < raster.dimensions ? extent_of(config, a)
                                               : (struct raster_axis){1, -0.5, 0.5, 0.0, 0.0};
        longest = fmax(longest, raster.axis[a].end - raster.axis[a].start);
    }
    if (cells->count == raster.dimensions) {
        for (int a = 0; a < raster.dimensions; a++)
            raster.axis[a].count = (int64_t)cells->value[a];
    } else if (cells->count == 1) {
        fill_with_cubes(&raster, longest > 0.0 ? cells->value[0] / longest : 0.0);
    } else {
        for (int level = config->grid.levels; level >= 0; level--)
            if (fill_with_cubes(&raster, ldexp((double)config->scheme.order, level)) <=
                MOST_AUTOMATIC_SAMPLES)
                break;
    }
    return raster;
}

static bool check_corner(const struct grid *grid, const struct numbers *corner, const char *name,
                         const struct entries *entries, struct error *error)
{
    if (corner->count > 0 && corner->count != grid->dimensions)
        return entries_refuse(entries, name, error, "%s needs %d numbers, one for each axis", name,
                              grid->dimensions);
    for (int a = 0; a < corner->count; a++)
        if (corner->value[a] < grid->lower[a] || corner->value[a] > grid->upper[a])
            return entries_refuse(entries, name, error,
                                  "%s lies outside the box, whose %c runs from %.17g to %.17g",
                                  name, 'x' + a, grid->lower[a], grid->upper[a]);
    return true;
}

static bool check_axis(struct raster_axis axis, int letter, const struct entries *entries,
                       struct error *error)
{
    if (axis.upper < axis.lower)
        return entries_refuse(entries, "output.grid_upper", error,
                              "output.grid_upper lies below output.grid_lower along %c", letter);
    if (raster_is_sliced(axis) && axis.count > 1)
        return entries_refuse(entries, "output.grid_cells", error,
                              "the grid is a slice across %c, so output.grid_cells must be 1 there",
                              letter);
    if (!raster_is_sliced(axis) && axis.end - axis.start <= 1e-14 * axis.end * (double)axis.count)
        return entries_refuse(
            entries, "output.grid_upper", error,
            "the grid's samples along %c are too thin to tell apart; for a slice, "
            "make output.grid_upper equal output.grid_lower there",
            letter);
    return true;
}

static bool check_fields(const struct config *config, const struct entries *entries,
                         struct error *error)
{
    const unsigned magnetic = 1U << EXTRA_CURRENT | 1U << EXTRA_DIV_B | 1U << EXTRA_BETA |
                              1U << EXTRA_ALFVEN_MACH | 1U << EXTRA_INTERIOR_CURRENT;
    return config->physics.magnetic || !(config->output.grid_fields & magnetic) ||
           entries_refuse(entries, "output.grid_fields", error,
                          "output.grid_fields cannot have current or div_b with physics.magnetic = "
                          "false, nor interior_current, beta or alfven_mach");
}

bool sampling_resolve(const struct config *config, const struct entries *entries,
                      struct error *error)
{
    const struct grid *grid = &config->grid;
    const int counts = config->output.grid_cells.count;
    if (counts > 1 && counts != grid->dimensions)
        return entries_refuse(entries, "output.grid_cells", error,
                              "output.grid_cells needs a count for each axis of the %dD mesh, or "
                              "one for the grid's longest side",
                              grid->dimensions);
    if (!check_fields(config, entries, error) ||
        !check_corner(grid, &config->output.grid_lower, "output.grid_lower", entries, error) ||
        !check_corner(grid, &config->output.grid_upper, "output.grid_upper", entries, error))
        return false;
    const struct raster raster = sampling_raster(config);
    double total = 1.0;
    for (int a = 0; a < grid->dimensions; a++) {
        if (!check_axis(raster.axis[a], 'x' + a, entries, error))
            return false;
        total *= (double)raster.axis[a].count;
    }
    return total <= MOST_SAMPLES || (counts == 0 && !config_has_grids(config)) ||
           entries_refuse(entries, "output.grid_cells", error,
                          "output.grid_cells makes %.3g samples, but a grid may have at most %.3g",
                          total, MOST_SAMPLES);
}
