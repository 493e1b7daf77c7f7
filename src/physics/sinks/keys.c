#include <stdlib.h>

#include "src/params/key_table.h"
#include "src/physics/sinks/initial.h"

DEFINE_CONDITION(sinking, config_has_sinks(c), "gravity.self and sinks.enabled")

/* clang-format off */
static const struct key TABLE[] = {
    {KEY(sinks.enabled, KEY_SWITCH, "true", "Whether self-gravity makes sinks where the mesh ends; they exist only in 3D.")},
    {KEY(sinks.radius, KEY_REAL, "2", "The accretion radius, in finest cells."), FROM_TO(1.5, 16), .needs = &sinking},
    {KEY(sinks.softening, KEY_REAL, "0.25", "Sinks pull each other as points down to this distance, in finest cells."),
     FROM_TO(1e-3, 16), .needs = &sinking},
    {KEY(sinks.initial, KEY_WORDS, "none", "Sinks to start with: the mass, position and velocity in the box's frame of each, as seven numbers."),
     .first_number = 1, OPTIONAL, .needs = &sinking},
};
/* clang-format on */

static bool resolve(struct config *config, const struct entries *entries, struct error *error)
{
    if (config->grid.dimensions < 3 && config_has_sinks(config) &&
        (entries_have(entries, "sinks.enabled") || *config->sinks.initial))
        return entries_refuse(entries, *config->sinks.initial ? "sinks.initial" : "sinks.enabled",
                              error, "sinks need a 3D mesh");
    config->sinks.enabled &= config->grid.dimensions == 3;
    struct bodies sinks = {0};
    struct error fault = {0};
    if (config_has_sinks(config))
        initial_sinks_read(config, &sinks, &fault);
    free(sinks.list.items);
    return !failed(&fault) ||
           entries_refuse(entries, "sinks.initial", error, "sinks.initial: %s", fault.message);
}

const struct physics_keys keys_sinks = {TABLE, COUNT_OF(TABLE), .resolve = resolve};
