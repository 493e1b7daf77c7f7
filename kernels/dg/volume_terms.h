/* The volume integral, for the DIMENSIONS and ORDER of this compilation.
 *
 * A mode's gradient has degree below DEGREE, so the flux is projected onto those modes alone and
 * differentiated there. The fluxes of mass and psi are linear, and never leave modal space. */
#pragma once

#include "kernels/dg/shape.h"
#include "kernels/dg/tensor.h"

enum { FLUX_MODES = ORDER > 1 ? MODE_COUNT(DIMENSIONS, ORDER - 1) : 1 };

/* The nonlinear fluxes, ordered so that fewer dimensions need a prefix. Stress is symmetric; the
 * flux of B_j along a, v_a B_j - B_a v_j, is antisymmetric. */
enum volume_flux {
    STRESS_XX,
    STRESS_XY,
    STRESS_XZ,
    ENERGY_X,
    INDUCTION_XY,
    INDUCTION_XZ,
    STRESS_YY,
    STRESS_YZ,
    ENERGY_Y,
    INDUCTION_YZ,
    STRESS_ZZ,
    ENERGY_Z,
    VOLUME_FLUXES = DIMENSIONS == 1   ? STRESS_YY
                    : DIMENSIONS == 2 ? STRESS_ZZ
                                      : ENERGY_Z + 1,
};

static const int STRESS[3][3] = {{STRESS_XX, STRESS_XY, STRESS_XZ},
                                 {STRESS_XY, STRESS_YY, STRESS_YZ},
                                 {STRESS_XZ, STRESS_YZ, STRESS_ZZ}};
static const int ENERGY_FLUX[3] = {ENERGY_X, ENERGY_Y, ENERGY_Z};
static const int INDUCTION[4] = {
    [0 + 1] = INDUCTION_XY, [0 + 2] = INDUCTION_XZ, [1 + 2] = INDUCTION_YZ};

ALWAYS_INLINE bool is_energy_flux(int flux)
{
    return flux == ENERGY_X || flux == ENERGY_Y || flux == ENERGY_Z;
}

static void evaluate_cell(const vec *restrict weights, int rows, struct point *restrict values)
{
    for (ptrdiff_t row = 0; row < rows; row++)
        evaluate_tensor(DIMENSIONS, weights + row * MODES, (vec *)values + row, MAX_GAS_ROWS);
}

static void project_cell(const struct point *restrict values, int rows, vec *restrict weights)
{
    for (ptrdiff_t row = 0; row < rows; row++)
        project_tensor(DIMENSIONS, DEGREE, (const vec *)values + row, MAX_GAS_ROWS,
                       weights + row * MODES);
}

ALWAYS_INLINE void pointwise_fluxes(struct conserved u, struct eos eos, vec *flux)
{
    const struct primitive w = primitive_from(u, eos);
    const struct vec3 m = u.momentum;
    const struct vec3 v = w.v;
    const struct vec3 b = w.b;
    const vec pressure = total_pressure(w);
    const vec enthalpy = u.energy + pressure;
    const vec v_dot_b = dot(v, b);
    const vec all[] = {
        [STRESS_XX] = m.x * v.x - b.x * b.x + pressure,
        [STRESS_XY] = m.x * v.y - b.x * b.y,
        [STRESS_XZ] = m.x * v.z - b.x * b.z,
        [STRESS_YY] = m.y * v.y - b.y * b.y + pressure,
        [STRESS_YZ] = m.y * v.z - b.y * b.z,
        [STRESS_ZZ] = m.z * v.z - b.z * b.z + pressure,
        [ENERGY_X] = enthalpy * v.x - v_dot_b * b.x,
        [ENERGY_Y] = enthalpy * v.y - v_dot_b * b.y,
        [ENERGY_Z] = enthalpy * v.z - v_dot_b * b.z,
        [INDUCTION_XY] = v.x * b.y - b.x * v.y,
        [INDUCTION_XZ] = v.x * b.z - b.x * v.z,
        [INDUCTION_YZ] = v.y * b.z - b.y * v.z,
    };
    UNROLLED_FOR (f, VOLUME_FLUXES)
        if (!eos.isothermal || !is_energy_flux(f))
            flux[f] = all[f];
}

/* rate += 2 <flux d(mode)/d(xi)> */
ALWAYS_INLINE void add_volume_term(int axis, const vec *flux, vec *rate)
{
    UNROLLED_FOR (b, EXTENT(DIMENSIONS, 2))
        UNROLLED_FOR (a, EXTENT(DIMENSIONS, 1))
            UNROLLED_FOR (n, ORDER)
                UNROLLED_FOR (step, PAIRS) {
                    const int lower = n - 1 - 2 * step;
                    if (lower >= 0 && n + a + b <= DEGREE)
                        rate[mode_across(axis, n, a, b)] += 2.0 * legendre_derivative(n, lower) *
                                                            flux[mode_across(axis, lower, a, b)];
                }
}

static void project_nonlinear_fluxes(const struct scheme *scheme, const vec *weights,
                                     vec modes[VOLUME_FLUXES][FLUX_MODES])
{
    struct point values[POINTS];
    vec fluxes[POINTS][VOLUME_FLUXES];
    const struct eos ideal = eos_known_as(scheme->eos, false);
    const struct eos isothermal = eos_known_as(scheme->eos, true);
    evaluate_cell(weights, scheme_psi_row(scheme), values);
    if (scheme->eos.isothermal)
        for (int q = 0; q < POINTS; q++)
            pointwise_fluxes(point_state(&values[q], isothermal), isothermal, fluxes[q]);
    else
        for (int q = 0; q < POINTS; q++)
            pointwise_fluxes(point_state(&values[q], ideal), ideal, fluxes[q]);
    for (int f = 0; f < VOLUME_FLUXES; f++)
        if (!scheme->eos.isothermal || !is_energy_flux(f))
            project_tensor(DIMENSIONS, DEGREE - 1, (const vec *)fluxes + f, VOLUME_FLUXES,
                           modes[f]);
}

struct volume_fluxes {
    struct row_fluxes of_row[MAX_GAS_ROWS];
    vec nonlinear[VOLUME_FLUXES][FLUX_MODES];
    vec reversed[3][FLUX_MODES]; /* minus each induction flux */
};

static void find_volume_fluxes(const struct scheme *scheme, const vec *weights,
                               struct volume_fluxes *fluxes)
{
    static const vec no_flux[FLUX_MODES];
    vec(*modes)[FLUX_MODES] = fluxes->nonlinear;
    vec(*reversed)[FLUX_MODES] = fluxes->reversed;
    if (ORDER > 1)
        project_nonlinear_fluxes(scheme, weights, modes);
    const ptrdiff_t psi_at = scheme_psi_row(scheme);
    const vec *psi = scheme_cleans(scheme) ? weights + psi_at * MODES : no_flux;

    struct row_fluxes *flux = fluxes->of_row;
    UNROLLED_FOR (axis, DIMENSIONS) {
        flux[RHO].along[axis] = weights + (ptrdiff_t)(MOM_X + axis) * MODES;
        flux[ENERGY].along[axis] = modes[ENERGY_FLUX[axis]];
        flux[psi_at].along[axis] = weights + (ptrdiff_t)(B_X + axis) * MODES;
        UNROLLED_FOR (j, 3) {
            flux[MOM_X + j].along[axis] = modes[STRESS[axis][j]];
            if (j == axis) {
                flux[B_X + j].along[axis] = psi;
            } else if (j > axis) {
                flux[B_X + j].along[axis] = modes[INDUCTION[axis + j]];
            } else {
                UNROLLED_FOR (m, ORDER > 1 ? FLUX_MODES : 0)
                    reversed[axis + j - 1][m] = -modes[INDUCTION[axis + j]][m];
                flux[B_X + j].along[axis] = reversed[axis + j - 1];
            }
        }
    }
}
