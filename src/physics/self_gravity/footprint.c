#include "src/physics/self_gravity/footprint.h"

#include "src/physics/self_gravity/state.h"

/* A node's place, its entries in the index, and its items. */
enum { WIRING_BYTES = 130 };

static int64_t modes_of(const struct config *config)
{
    return MODE_COUNT(config->grid.dimensions, (int)config->scheme.order);
}

/* Each potential has a value and a rate. */
static int64_t bytes_of_potentials(const struct config *config)
{
    return (config_has_sinks(config) ? POTENTIALS : 1) * modes_of(config) * 2 *
           (int64_t)sizeof(double);
}

static int64_t bytes_per_node(const struct config *config)
{
    return bytes_of_potentials(config) + WIRING_BYTES +
           modes_of(config) * (int64_t)(3 * sizeof(double) + 2 * sizeof(float));
}

int64_t self_gravity_bytes_per_cell(const struct config *config)
{
    const double with_parents = 1.0 / (1.0 - 1.0 / grid_children(&config->grid));
    const int64_t patterns = (PATTERNS * config->grid.dimensions + 1) * modes_of(config);
    return config->gravity.self
               ? (int64_t)(with_parents * (double)bytes_per_node(config)) +
                     bytes_of_potentials(config) + patterns * (int64_t)sizeof(float) +
                     (MAX_DIMENSIONS + 5) * (int64_t)sizeof(double)
               : 0;
}

double self_gravity_empty_cells(const struct config *config)
{
    struct tiers tiers;
    tiers_init(&tiers, &config->grid, (int)config->scheme.order);
    const double children = grid_children(&config->grid);
    const double of_gas = (double)grid_base_count(&config->grid) * children / (children - 1.0);
    return tiers.isolated ? fmax(0.0, (double)tiers_fixed_cells(&tiers) - of_gas) : 0.0;
}

double self_gravity_fixed_bytes(const struct config *config)
{
    return config->gravity.self ? self_gravity_empty_cells(config) *
                                      (double)(bytes_per_node(config) + bytes_of_potentials(config))
                                : 0.0;
}

double self_gravity_saved_bytes(const struct config *config, double cells)
{
    return config->gravity.self
               ? (cells + self_gravity_empty_cells(config)) * (double)bytes_of_potentials(config)
               : 0.0;
}
