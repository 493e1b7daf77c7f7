/* The fluxes inside a cell. Those of mass and psi are linear: they are rows of the cell. */
#include "kernels/equations/equations.h"

/* The others, ordered so that fewer dimensions need a prefix. The energy's follow that prefix.
 * Stress is symmetric; the flux of B_j along a, v_a B_j - B_a v_j, is antisymmetric. */
enum volume_flux {
    STRESS_XX,
    STRESS_XY,
    STRESS_XZ,
    INDUCTION_XY,
    INDUCTION_XZ,
    STRESS_YY = HAS_FIELD ? INDUCTION_XZ + 1 : STRESS_XZ + 1,
    STRESS_YZ,
    INDUCTION_YZ,
    STRESS_ZZ = HAS_FIELD ? INDUCTION_YZ + 1 : STRESS_YZ + 1,
};

static const int FIRST_OF_ENERGY[] = {[1] = STRESS_YY, [2] = STRESS_ZZ, [3] = STRESS_ZZ + 1};
static const int STRESS[3][3] = {{STRESS_XX, STRESS_XY, STRESS_XZ},
                                 {STRESS_XY, STRESS_YY, STRESS_YZ},
                                 {STRESS_XZ, STRESS_YZ, STRESS_ZZ}};
static const int INDUCTION[4] = {
    [0 + 1] = INDUCTION_XY, [0 + 2] = INDUCTION_XZ, [1 + 2] = INDUCTION_YZ};

ALWAYS_INLINE void point_fluxes(int dimensions, bool cleans, const struct point *point,
                                vec inverse_rho, struct vec_eos eos, vec *flux)
{
    const struct conserved u = point_state(point);
    const struct vec3 m = u.momentum;
    const struct vec3 v = scaled(inverse_rho, m);
    const struct vec3 b = u.b;
    const vec pressure = total_pressure(u, inverse_rho, eos);
    const vec enthalpy = u.energy + pressure;
    /* Cleaning carries the field's energy with the flux psi B (Derigs et al. 2018). */
    const vec along_b = !HAS_FIELD ? vec_zero()
                        : cleans   ? dot(v, b) - point->row[SET_ROWS]
                                   : dot(v, b);
    vec all[MAX_POINT_FLUXES] = {
        [STRESS_XX] = m.x * v.x - b.x * b.x + pressure,
        [STRESS_XY] = m.x * v.y - b.x * b.y,
        [STRESS_XZ] = m.x * v.z - b.x * b.z,
        [STRESS_YY] = m.y * v.y - b.y * b.y + pressure,
        [STRESS_YZ] = m.y * v.z - b.y * b.z,
        [STRESS_ZZ] = m.z * v.z - b.z * b.z + pressure,
    };
    if (HAS_FIELD) {
        all[INDUCTION_XY] = v.x * b.y - b.x * v.y;
        all[INDUCTION_XZ] = v.x * b.z - b.x * v.z;
        all[INDUCTION_YZ] = v.y * b.z - b.y * v.z;
    }
    const vec of_energy[] = {enthalpy * v.x - along_b * b.x, enthalpy * v.y - along_b * b.y,
                             enthalpy * v.z - along_b * b.z};
#pragma GCC unroll 9
    for (int f = 0; f < FIRST_OF_ENERGY[dimensions]; f++)
        flux[f] = all[f];
#pragma GCC unroll 3
    for (int axis = 0; axis < (HAS_ENERGY ? dimensions : 0); axis++)
        flux[FIRST_OF_ENERGY[dimensions] + axis] = of_energy[axis];
}

ALWAYS_INLINE void find_fluxes(int dimensions, bool cleans, const struct scheme *scheme, int points,
                               const struct point *restrict values,
                               struct point_fluxes *restrict fluxes, struct prefetch *prefetch)
{
    const struct vec_eos eos = eos_of(scheme);
    struct prefetch ahead = *prefetch;
    vec next = 1.0 / values[0].row[RHO]; /* each division starts a point early */
    for (int q = 0; q < points; q++) {
        const vec inverse_rho = next;
        if (q + 1 < points)
            next = 1.0 / values[q + 1].row[RHO];
        prefetch_portion(&ahead);
        point_fluxes(dimensions, cleans, &values[q], inverse_rho, eos, fluxes[q].flux);
    }
    *prefetch = ahead;
}

static bool reads_psi(const struct scheme *scheme)
{
    return HAS_FIELD && HAS_ENERGY && scheme_cleans(scheme);
}

#define DEFINE_FLUXES(dimensions)                                                                  \
    static void find_fluxes_##dimensions(const struct scheme *scheme, int points,                  \
                                         const struct point *values, struct point_fluxes *fluxes,  \
                                         struct prefetch *prefetch)                                \
    {                                                                                              \
        if (reads_psi(scheme))                                                                     \
            find_fluxes(dimensions, true, scheme, points, values, fluxes, prefetch);               \
        else                                                                                       \
            find_fluxes(dimensions, false, scheme, points, values, fluxes, prefetch);              \
    }

DEFINE_FLUXES(1)
DEFINE_FLUXES(2)
DEFINE_FLUXES(3)

struct nonlinear_fluxes volume_fluxes(const struct scheme *scheme)
{
    static flux_function *const at_points[] = {find_fluxes_1, find_fluxes_2, find_fluxes_3};
    const int dimensions = scheme->basis.dimensions;
    return (struct nonlinear_fluxes){SET_ROWS + reads_psi(scheme),
                                     FIRST_OF_ENERGY[dimensions] + HAS_ENERGY * dimensions,
                                     at_points[dimensions - 1]};
}

void volume_fluxes_by_row(const struct scheme *scheme, const vec *coefficients, vec *modes,
                          struct row_fluxes *of_row)
{
    static const vec no_flux[MAX_MODES];
    const int dimensions = scheme->basis.dimensions;
    const ptrdiff_t cell_modes = scheme->basis.modes, flux_modes = scheme->basis.divergence_modes;
    const vec *psi = scheme_cleans(scheme) ? coefficients + SET_ROWS * cell_modes : no_flux;
    vec *spare = modes + MAX_POINT_FLUXES * flux_modes;
#pragma GCC unroll 3
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++) {
        if (axis == dimensions)
            break;
        of_row[RHO].along[axis] = coefficients + (MOM_X + axis) * cell_modes;
        if (HAS_ENERGY)
            of_row[ENERGY].along[axis] = modes + (FIRST_OF_ENERGY[dimensions] + axis) * flux_modes;
        if (HAS_FIELD)
            of_row[SET_ROWS].along[axis] = coefficients + (B_X + axis) * cell_modes;
#pragma GCC unroll 3
        for (int j = 0; j < 3; j++) {
            of_row[MOM_X + j].along[axis] = modes + STRESS[axis][j] * flux_modes;
            if (!HAS_FIELD)
                continue;
            const vec *induction = j == axis ? psi : modes + INDUCTION[axis + j] * flux_modes;
            if (j < axis) {
                for (ptrdiff_t m = 0; m < flux_modes; m++)
                    spare[m] = -induction[m];
                induction = spare;
                spare += flux_modes;
            }
            of_row[B_X + j].along[axis] = induction;
        }
    }
}
