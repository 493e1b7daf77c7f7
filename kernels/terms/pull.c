/* An acceleration that varies within a cell, such as that of self-gravity. */
#include "kernels/batch_kernels.h"
#include "kernels/dg/shape.h"
#include "kernels/equations/equations.h"

/* Gives the modes of rho a along each axis, and then of (m + lead rho a) . a. */
static void project_force(const struct scheme *scheme, const vec *coefficients,
                          const struct pull *pull, const vec *factor, real lead, vec *force)
{
    const int points = scheme->basis.points, axes = scheme->basis.dimensions;
    const ptrdiff_t count = (ptrdiff_t)axes * scheme->basis.modes;
    const struct shape *shape = shape_of(scheme);
    const double unit = units_of(scheme).speed * units_of(scheme).speed;
    const vec of_first = *factor * vec_of(pull->weight[0], unit);
    const vec of_second = *factor * vec_of(pull->weight[1], unit);
    struct point at[points], gas[points];
    for (ptrdiff_t w = 0; w < count; w++)
        force[w] = of_first * vec_load_floats(pull->pattern[0] + w * VEC_LANES) +
                   of_second * vec_load_floats(pull->pattern[1] + w * VEC_LANES);
    shape->evaluate(force, axes, at);
    shape->evaluate(coefficients, HAS_ENERGY ? MOM_X + axes : MOM_X, gas);
    for (int q = 0; q < points; q++) {
        vec work = vec_zero();
        for (int axis = 0; axis < axes; axis++) {
            const vec a = at[q].row[axis];
            at[q].row[axis] = gas[q].row[RHO] * a;
            if (HAS_ENERGY)
                work += a * (gas[q].row[MOM_X + axis] + lead * at[q].row[axis]);
        }
        at[q].row[axes] = work;
    }
    shape->project(at, axes + HAS_ENERGY, force);
}

static void add_force(const struct scheme *scheme, const vec *force, vec *rows)
{
    const ptrdiff_t modes = scheme->basis.modes, count = scheme->basis.dimensions * modes;
    for (ptrdiff_t w = 0; w < count; w++)
        rows[MOM_X * modes + w] += force[w];
    for (ptrdiff_t m = 0; HAS_ENERGY && m < modes; m++)
        energy_add(rows + m, modes, force[count + m]);
}

static void tally_momentum(const struct scheme *scheme, const vec *force, const vec *factor,
                           double *momentum)
{
    for (ptrdiff_t axis = 0; axis < scheme->basis.dimensions; axis++) {
        double gain[VEC_LANES];
        vec_store(gain, *factor * force[axis * scheme->basis.modes], unit_of_row(scheme, MOM_X));
        for (int lane = 0; lane < VEC_LANES; lane++)
            momentum[axis * VEC_LANES + lane] += gain[lane];
    }
}

void batch_add_pull(const struct scheme *scheme, const struct cell_batch *cells,
                    const struct pull *pull, void *rates)
{
    vec force[(MAX_DIMENSIONS + 1) * scheme->basis.modes];
    const vec one = vec_broadcast(1.0);
    const vec courant =
        load_duration(scheme, pull->duration) / load_sizes(scheme, cells->cell_size);
    project_force(scheme, cells->coefficients, pull, &one, 0.0, force);
    add_force(scheme, force, rates);
    tally_momentum(scheme, force, &courant, pull->momentum);
}

void batch_kick(const struct scheme *scheme, const double *cell_size, const struct pull *pull,
                void *coefficients)
{
    vec force[(MAX_DIMENSIONS + 1) * scheme->basis.modes];
    const vec one = vec_broadcast(1.0);
    const vec courant = load_duration(scheme, pull->duration) / load_sizes(scheme, cell_size);
    project_force(scheme, coefficients, pull, &courant, 0.5, force);
    add_force(scheme, force, coefficients);
    tally_momentum(scheme, force, &one, pull->momentum);
}
