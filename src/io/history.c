#include "src/io/history.h"

table_row history_row(const struct solver *solver, const struct diagnostics *diagnostics)
{
    const struct diagnostics *d = diagnostics;
    const struct column always[] = {
        {"step", (double)solver->step},
        {"time", solver->time},
        {"dt", solver->last_step},
        {"cells", (double)solver->domain.mesh.total},
        {"mass", d->mass},
        {"momentum_x", d->momentum[0]},
        {"momentum_y", d->momentum[1]},
        {"momentum_z", d->momentum[2]},
        {"energy", d->energy},
        {"kinetic", d->kinetic},
        {"magnetic", d->magnetic},
        {"thermal", d->thermal},
        {"div_b", d->div_b},
        {"min_density", d->min_density},
        {"min_pressure", d->min_pressure},
        {"limited_fraction", d->limited_fraction},
        {"floor_count", d->floors[FLOOR_COUNT]},
        {"floor_mass", d->floors[FLOOR_MASS]},
        {"floor_energy", d->floors[FLOOR_ENERGY]},
    };
    table_row row = {0};
    for (int c = 0; c < COUNT_OF(always); c++)
        *LIST_APPEND(row) = always[c];
    for (int s = 0; s < solver->scheme.scalars; s++)
        *LIST_APPEND(row) = (struct column){GAS_NAMES[GAS_STATE_NUMBERS + s], d->scalars[s]};
    for (int c = 0; c < solver->setup.columns; c++)
        *LIST_APPEND(row) = (struct column){solver->setup.hooks.columns[c], d->columns[c]};
    return row;
}
