/* An acceleration that varies within a cell, such as that of self-gravity. */
#include "kernels/batch_kernels.h"
#include "kernels/dg/shape.h"
#include "kernels/equations/equations.h"

/* A fraction of a cell's mean density. */
#define SAME_MEAN 1e-5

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

enum { OF_MASS, OF_ENERGY, FIRST_DENSITY, FIRST_HEAT };

static vec mean_heat(const struct scheme *scheme, const vec *coefficients)
{
    return energy_load(coefficients, scheme->basis.modes) -
           non_thermal_energy(cell_mode(scheme, coefficients, 0));
}

static void tally_density(const struct scheme *scheme, const struct pull *pull, const vec *density,
                          const vec *factor)
{
    vec *tally = pull->unexplained, energy = vec_zero();
    for (ptrdiff_t m = 1; m < scheme->basis.modes; m++)
        energy += density[m] * vec_load_floats(pull->potential + m * VEC_LANES);
    tally[OF_MASS] -= *factor * density[0];
    tally[OF_ENERGY] -=
        *factor * energy * vec_of(pull->weight[0], units_of(scheme).speed * units_of(scheme).speed);
}

void batch_note_density(const struct scheme *scheme, const struct pull *pull,
                        const void *coefficients)
{
    vec *tally = pull->unexplained;
    const vec one = vec_broadcast(1.0);
    tally[OF_MASS] = tally[OF_ENERGY] = vec_zero();
    tally[FIRST_DENSITY] = cell_mode(scheme, coefficients, 0).rho;
    tally[FIRST_HEAT] = vec_max(mean_heat(scheme, coefficients), vec_zero());
    tally_density(scheme, pull, coefficients, &one);
}

/* A limiter keeps the mean. Where that has changed, mass has come or gone, and no work is due. A
 * cell pays no more than leaves it its first entropy, with r^gamma bounded by r (1 + (gamma - 1) (r
 * - 1)). */
void batch_pay_for_lifting(const struct scheme *scheme, const struct pull *pull, void *coefficients)
{
    const vec *tally = pull->unexplained, minus_one = vec_broadcast(-1.0);
    const vec rho = cell_mode(scheme, coefficients, 0).rho, ratio = rho / tally[FIRST_DENSITY];
    const vec adiabatic =
        tally[FIRST_HEAT] * ratio *
        vec_max(1.0 + (real)(scheme->eos.gamma - 1.0) * (ratio - 1.0), vec_zero());
    tally_density(scheme, pull, coefficients, &minus_one);
    const vec gain = vec_max(-tally[OF_ENERGY],
                             vec_min(adiabatic - mean_heat(scheme, coefficients), vec_zero()));
    energy_add(
        coefficients, scheme->basis.modes,
        vec_select(vec_less(vec_abs(tally[OF_MASS]), (real)SAME_MEAN * rho), gain, vec_zero()));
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
    if (pull->unexplained)
        tally_density(scheme, pull, rates, &courant);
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
