#include "src/params/sections/refinement.h"

#include <inttypes.h>

#include "src/params/sections/courant.h"

static bool check_static_box(const struct config *config, const struct entries *entries,
                             struct error *error)
{
    const struct grid *grid = &config->grid;
    const struct numbers *lower = &config->amr.box_lower;
    const struct numbers *upper = &config->amr.box_upper;
    const char *blamed = lower->count   ? "amr.box_lower"
                         : upper->count ? "amr.box_upper"
                                        : "amr.box_level";
    if (lower->count != grid->dimensions || upper->count != grid->dimensions)
        return entries_refuse(
            entries, blamed, error,
            "a pinned box needs amr.box_lower and amr.box_upper, with %d numbers each",
            grid->dimensions);
    for (int axis = 0; axis < grid->dimensions; axis++)
        if (fmax(lower->value[axis], grid->lower[axis]) >=
            fmin(upper->value[axis], grid->upper[axis]))
            return entries_refuse(
                entries, blamed, error,
                "the pinned box holds none of the mesh: along %c it runs from %g to %g",
                "xyz"[axis], lower -> value[axis], upper -> value[axis]);
    if (config->amr.box_level > config->amr.levels)
        return entries_refuse(entries, "amr.box_level", error,
                              "amr.box_level must not exceed amr.levels = %" PRId64,
                              config->amr.levels);
    if (config->amr.levels == 0)
        return entries_refuse(entries, blamed, error, "a pinned box needs amr.levels of 1 or more");
    return true;
}

static bool check_derived_fields(const struct config *config, const struct entries *entries,
                                 struct error *error)
{
    if (config->amr.fields >> FIELD_CURRENT & 1 && !config->physics.magnetic)
        return entries_refuse(
            entries, "amr.fields", error,
            "amr.fields names current, which physics.magnetic = false does not have");
    for (int s = (int)config->physics.scalars; s < MAX_SCALARS; s++)
        if (config->amr.fields >> (FIELD_SCALAR + s) & 1)
            return entries_refuse(
                entries, "amr.fields", error,
                "amr.fields names scalar_%d, which needs physics.scalars = %d or more", s + 1,
                s + 1);
    return true;
}

bool refinement_resolve(struct config *config, const struct entries *entries, struct error *error)
{
    const bool has_box =
        config->amr.box_lower.count || config->amr.box_upper.count || config->amr.box_level > 0;
    if (has_box && !check_static_box(config, entries, error))
        return false;
    if (has_box && config->amr.box_level < 0)
        config->amr.box_level = config->amr.levels;
    if (config->amr.interval < 0)
        config->amr.interval = (int64_t)fmin(
            1e6,
            fmax(1.0, round((double)(2 * config->scheme.order - 1) / courant_of(config).number)));
    if (config->amr.fields >> FIELD_ENERGY & 1 && config->physics.eos == GAS_ISOTHERMAL)
        return entries_refuse(entries, "amr.fields", error,
                              "amr.fields names energy, which an isothermal gas does not have");
    if (config->amr.max_cells >= 0 && config->amr.max_cells < grid_base_count(&config->grid))
        return entries_refuse(entries, "amr.max_cells", error,
                              "amr.max_cells is below the base grid's %" PRId64 " cells",
                              grid_base_count(&config->grid));
    return check_derived_fields(config, entries, error);
}
