/* The volume integral, for the DIMENSIONS and ORDER of this compilation.
 *
 * A mode's gradient has degree below DEGREE, so the flux is projected onto those modes alone and
 * differentiated there. The fluxes of mass and psi are linear, and never leave modal space. */
#pragma once

#include "kernels/dg/face_terms.h"
#include "kernels/simd/prefetch.h"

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

ALWAYS_INLINE void pointwise_fluxes(struct conserved u, vec inverse_rho, struct eos eos, vec *flux)
{
    const struct vec3 m = u.momentum;
    const struct vec3 v = scaled(inverse_rho, m);
    const struct vec3 b = u.b;
    const double share = eos.gamma - 1.0;
    const vec pressure = eos.isothermal ? eos.sound_squared * u.rho + 0.5 * dot(b, b)
                                        : share * u.energy + 0.5 * (1.0 - share) * dot(b, b) -
                                              0.5 * share * inverse_rho * dot(m, m);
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

/* Adds one plane of Gauss points, on which x is constant, to the modes of a flux. */
ALWAYS_INLINE void add_plane(const vec *values, const vec share[ORDER], vec *modes)
{
    vec plane[FACE_MODES];
    project_tensor(DIMENSIONS - 1, DEGREE - 1, values, VOLUME_FLUXES, plane);
    UNROLLED_FOR (b, EXTENT(DIMENSIONS, 2))
        UNROLLED_FOR (a, EXTENT(DIMENSIONS, 1))
            UNROLLED_FOR (n, ORDER)
                if (n + a + b < DEGREE)
                    modes[mode_across(0, n, a, b)] +=
                        share[n] * plane[mode_index(DIMENSIONS - 1, a, b, 0)];
}

/* One plane at a time, since all of a cell's points would overflow the L1 cache. */
ALWAYS_INLINE void project_nonlinear_fluxes(struct eos eos, const vec *weights,
                                            struct prefetch upcoming,
                                            vec modes[VOLUME_FLUXES][FLUX_MODES])
{
    for (int f = 0; f < VOLUME_FLUXES; f++)
        UNROLLED_FOR (m, FLUX_MODES)
            modes[f][m] = vec_zero();
    for (int plane = 0; plane < ORDER; plane++) {
        const struct gauss_point *point = &GAUSS_POINTS[ORDER][plane / 2];
        struct point values[FACE_POINTS];
        vec phi[ORDER], fluxes[FACE_POINTS][VOLUME_FLUXES];
        UNROLLED_FOR (n, ORDER)
            phi[n] = vec_broadcast(n & plane & 1 ? -point->phi[n] : point->phi[n]);
        for (ptrdiff_t row = 0; row < psi_row(eos.isothermal); row++)
            evaluate_plane(0, weights + row * MODES, phi, (vec *)values + row);
        vec next = 1.0 / values[0].row[RHO]; /* each division starts a point early */
        for (int q = 0; q < FACE_POINTS; q++) {
            const vec inverse_rho = next;
            if (q + 1 < FACE_POINTS)
                next = 1.0 / values[q + 1].row[RHO];
            prefetch_portion(&upcoming);
            pointwise_fluxes(point_state(&values[q], eos), inverse_rho, eos, fluxes[q]);
        }
        UNROLLED_FOR (n, ORDER)
            phi[n] *= point->weight;
        for (int f = 0; f < VOLUME_FLUXES; f++)
            if (!eos.isothermal || !is_energy_flux(f))
                add_plane((const vec *)fluxes + f, phi, modes[f]);
    }
}

struct volume_fluxes {
    struct row_fluxes of_row[MAX_GAS_ROWS];
    vec nonlinear[VOLUME_FLUXES][FLUX_MODES];
    vec reversed[3][FLUX_MODES]; /* minus each induction flux */
};

static void find_volume_fluxes(const struct scheme *scheme, const vec *weights,
                               const void *upcoming, struct volume_fluxes *fluxes)
{
    static const vec no_flux[FLUX_MODES];
    vec(*modes)[FLUX_MODES] = fluxes->nonlinear;
    vec(*reversed)[FLUX_MODES] = fluxes->reversed;
    const struct prefetch ahead = prefetch_over(upcoming, sizeof(vec[MAX_GAS_ROWS][MODES]), POINTS);
    if (ORDER > 1 && scheme->eos.isothermal)
        project_nonlinear_fluxes(eos_known_as(scheme->eos, true), weights, ahead, modes);
    else if (ORDER > 1)
        project_nonlinear_fluxes(eos_known_as(scheme->eos, false), weights, ahead, modes);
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
