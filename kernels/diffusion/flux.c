#include "kernels/diffusion/flux.h"

/* A point's velocity and temperature are taken as if it had at least this share of the mean
 * density. Else a trough would be far stiffer than the step allows for. */
#define LEAST_DENSITY_SHARE 0.5

#define EACH(i, count) _Pragma("GCC unroll 9") for (int i = 0; i < (count); i++) /* NOLINT */

/* A face needs the fluxes along one axis, and a cell those along all three. */
struct site {
    int first_axis, axes;
    const struct shape *shape;
    ptrdiff_t modes, points, rows;
    struct gradients g;
    vec *flux;
    struct point *gas;    /* the density, then the velocity, then the field and the energy */
    vec *volume;          /* 1 / rho, with its least density */
    struct point *energy; /* the energy's flux, by axis */
    vec *heating;
};

ALWAYS_INLINE bool is_cell(const struct site *s)
{
    return s->axes > 1;
}

ALWAYS_INLINE vec slope(const struct site *s, int axis, ptrdiff_t row, ptrdiff_t m)
{
    return s->g.along[axis][row * s->modes + m];
}

ALWAYS_INLINE vec *flux_of(const struct site *s, int n, ptrdiff_t row)
{
    return s->flux + (n * s->rows + row) * s->modes;
}

/* What a unit of mass has of something whose mean over the site is known. */
ALWAYS_INLINE vec per_mass(const struct site *s, ptrdiff_t q, vec amount, vec of_mean)
{
    return of_mean + (amount - of_mean * s->gas[q].row[RHO]) * s->volume[q];
}

ALWAYS_INLINE real weight_of(const struct scheme *scheme, ptrdiff_t q)
{
    return (real)scheme->basis.slope_point_weight[q];
}

ALWAYS_INLINE void find_gas(const struct site *s, int rows, vec mean_volume)
{
    s->shape->evaluate(s->g.state, rows, s->gas);
    const vec least = LEAST_DENSITY_SHARE * s->g.state[RHO];
    for (ptrdiff_t q = 0; q < s->points; q++) {
        s->volume[q] = 1.0 / vec_max(s->gas[q].row[RHO], least);
        EACH (j, 3) {
            if (rows > 1)
                s->gas[q].row[MOM_X + j] =
                    per_mass(s, q, s->gas[q].row[MOM_X + j],
                             s->g.state[(MOM_X + j) * s->modes] * mean_volume);
            if (HAS_ENERGY && j < s->axes)
                s->energy[q].row[j] = vec_zero();
        }
    }
}

/* Where a component of a symmetric tensor is kept, of the n-th axis and j. */
ALWAYS_INLINE int symmetric(const struct site *s, int n, int j)
{
    static const int place[3][3] = {{0, 1, 2}, {1, 3, 4}, {2, 4, 5}};
    return is_cell(s) ? place[n][j] : j;
}

/* rho grad v = grad m - v grad rho. The first part is summed mode by mode. */
ALWAYS_INLINE void add_viscosity(const struct scheme *scheme, const struct site *s,
                                 double usual_pressure)
{
    const int parts = is_cell(s) ? 6 : 3;
    const real third = (real)(2.0 / 3.0);
    vec modes[7 * s->modes], steep[3 * s->modes];
    for (ptrdiff_t m = 0; m < s->modes; m++) {
        const vec divergence =
            slope(s, 0, MOM_X, m) + slope(s, 1, MOM_Y, m) + slope(s, 2, MOM_Z, m);
        EACH (j, 3) {
            steep[j * s->modes + m] = slope(s, j, RHO, m);
            EACH (n, s->axes) {
                const int a = s->first_axis + n;
                const vec sum = slope(s, a, MOM_X + j, m) + slope(s, j, MOM_X + a, m);
                if (!is_cell(s) || n <= j)
                    modes[symmetric(s, n, j) * s->modes + m] =
                        a == j ? sum - third * divergence : sum;
            }
        }
        if (is_cell(s))
            modes[6 * s->modes + m] = divergence;
    }
    struct point stress[s->points], of_density[s->points];
    s->shape->evaluate(modes, parts + (is_cell(s) && HAS_ENERGY), stress);
    s->shape->evaluate(steep, 3, of_density);

    const vec viscosity = diffusivity(scheme, VISCOSITY);
    const vec usual = vec_of(usual_pressure, units_pressure(units_of(scheme)));
    vec friction = vec_zero(), work = vec_zero();
    for (ptrdiff_t q = 0; q < s->points; q++) {
        const vec *v = s->gas[q].row + MOM_X, *d = of_density[q].row;
        const vec drift = v[0] * d[0] + v[1] * d[1] + v[2] * d[2];
        vec flux[6], square = vec_zero();
        EACH (n, s->axes)
            EACH (j, 3) {
                const int a = s->first_axis + n, k = symmetric(s, n, j);
                if (is_cell(s) && n > j)
                    continue;
                vec strain = stress[q].row[k] - v[j] * d[a] - v[a] * d[j];
                strain = a == j ? strain + third * drift : strain;
                stress[q].row[k] = flux[k] = -viscosity * strain;
                square += (a == j ? 0.5 * strain : strain) * strain;
            }
        EACH (n, HAS_ENERGY ? s->axes : 0)
            EACH (j, 3)
                s->energy[q].row[n] += v[j] * flux[symmetric(s, n, j)];
        if (!is_cell(s))
            continue;
        const vec share = weight_of(scheme, q) * s->volume[q];
        friction += share * square;
        if (!HAS_ENERGY) /* there the work follows from the density alone */
            continue;
        const struct conserved u = point_state(&s->gas[q]); /* its momentum is the velocity */
        const vec moving = u.rho * dot(u.momentum, u.momentum) + dot(u.b, u.b);
        work +=
            share * (usual - gas_pressure(u, moving, eos_of(scheme))) * (stress[q].row[6] - drift);
    }
    if (!is_cell(s)) {
        s->shape->project(stress, parts, flux_of(s, 0, MOM_X));
        return;
    }
    s->shape->project(stress, parts, modes);
    for (ptrdiff_t m = 0; m < s->modes; m++)
        EACH (n, 3)
            EACH (j, 3)
                flux_of(s, n, MOM_X + j)[m] = modes[symmetric(s, n, j) * s->modes + m];
    s->heating[HEATING_VISCOUS] = viscosity * friction;
    s->heating[HEATING_COMPRESSIVE] = work;
}

/* -eta (d_a B_j - d_j B_a + delta_aj div B). The last term damps what divergence there is. */
ALWAYS_INLINE void add_resistivity(const struct scheme *scheme, const struct site *s)
{
    const vec resistivity = diffusivity(scheme, RESISTIVITY);
    vec modes[4 * s->modes], heat = vec_zero(); /* the flux along each axis of the next; div B */
    for (ptrdiff_t m = 0; m < s->modes; m++) {
        const vec divergence = slope(s, 0, B_X, m) + slope(s, 1, B_Y, m) + slope(s, 2, B_Z, m);
        const vec along = -resistivity * divergence;
        modes[3 * s->modes + m] = along;
        heat -= along * divergence;
        EACH (a, 3) {
            const int j = (a + 1) % 3;
            const vec current = slope(s, a, B_X + j, m) - slope(s, j, B_X + a, m);
            const vec flux = modes[a * s->modes + m] = -resistivity * current;
            heat -= flux * current;
            if (is_cell(s) || a == s->first_axis) {
                flux_of(s, a - s->first_axis, B_X + a)[m] = along;
                flux_of(s, a - s->first_axis, B_X + j)[m] = flux;
            }
            if (is_cell(s) || j == s->first_axis)
                flux_of(s, j - s->first_axis, B_X + a)[m] = -flux;
        }
    }
    if (is_cell(s))
        s->heating[HEATING_OHMIC] = heat;
    if (!HAS_ENERGY)
        return;
    struct point values[s->points];
    s->shape->evaluate(is_cell(s) ? modes : flux_of(s, 0, B_X), 3 + is_cell(s), values);
    for (ptrdiff_t q = 0; q < s->points; q++) {
        const vec *b = s->gas[q].row + B_X, *f = values[q].row;
        EACH (a, s->axes)
            s->energy[q].row[a] +=
                is_cell(s) ? b[a] * f[3] + b[(a + 1) % 3] * f[a] - b[(a + 2) % 3] * f[(a + 2) % 3]
                           : b[0] * f[0] + b[1] * f[1] + b[2] * f[2];
    }
}

/* -gamma chi rho grad e, with e the heat of a unit of mass. */
ALWAYS_INLINE void add_conduction(const struct scheme *scheme, const struct site *s,
                                  vec mean_volume)
{
    const vec conduction = diffusivity(scheme, CONDUCTION);
    const struct conserved mean = conserved_load(s->g.state, s->modes);
    const vec of_mean = (mean.energy - 0.5 * dot(mean.b, mean.b)) * mean_volume;
    for (int n = 0; n < s->axes && s->first_axis + n < scheme->basis.dimensions; n++) {
        struct point values[s->points];
        s->shape->evaluate(s->g.along[s->first_axis + n], SET_ROWS, values);
        for (ptrdiff_t q = 0; q < s->points; q++) {
            const struct conserved u = point_state(&s->gas[q]), d = point_state(&values[q]);
            const struct vec3 v = u.momentum;
            const vec carried = per_mass(s, q, u.energy - 0.5 * dot(u.b, u.b), of_mean) - dot(v, v);
            s->energy[q].row[n] -=
                conduction * (d.energy - carried * d.rho - dot(v, d.momentum) - dot(u.b, d.b));
        }
    }
}

/* -D (grad (rho s) - s grad rho) */
ALWAYS_INLINE void add_scalars(const struct scheme *scheme, const struct site *s, vec mean_volume)
{
    const vec diffusion = diffusivity(scheme, SCALAR_DIFFUSION);
    vec modes[3 * s->modes];
    struct point steep[s->points], values[s->points];
    for (ptrdiff_t m = 0; m < s->modes; m++)
        EACH (n, s->axes)
            modes[n * s->modes + m] = slope(s, s->first_axis + n, RHO, m);
    s->shape->evaluate(modes, s->axes, steep);
    for (ptrdiff_t row = scheme_gas_rows(scheme); row < s->rows; row++) {
        const vec *own = s->g.state + row * s->modes;
        s->shape->evaluate(own, 1, values);
        for (ptrdiff_t q = 0; q < s->points; q++) {
            const vec share = per_mass(s, q, values[q].row[0], own[0] * mean_volume);
            EACH (n, s->axes)
                values[q].row[n] = share * steep[q].row[n];
        }
        s->shape->project(values, s->axes, modes);
        for (ptrdiff_t m = 0; m < s->modes; m++)
            EACH (n, s->axes)
                flux_of(s, n, row)[m] =
                    diffusion * (modes[n * s->modes + m] - slope(s, s->first_axis + n, row, m));
    }
}

ALWAYS_INLINE void find_fluxes(const struct scheme *scheme, int first_axis, int axes,
                               const struct gradients *gradients, double usual_pressure, vec *flux,
                               vec *heating)
{
    const struct basis *basis = &scheme->basis;
    const bool in_cell = axes > 1;
    const int points = in_cell ? basis->slope_points : basis->face_slope_points;
    struct point gas[points], energy[points];
    vec volume[points];
    const struct site s = {first_axis,
                           axes,
                           shape_of_gradient(scheme, basis->dimensions - !in_cell),
                           in_cell ? basis->divergence_modes : basis->face_slope_modes,
                           points,
                           scheme->variables,
                           *gradients,
                           flux,
                           gas,
                           volume,
                           energy,
                           heating};
    const int read = diffusive_rows(scheme).gas_read;
    const vec mean_volume = 1.0 / s.g.state[RHO];
    find_gas(&s, read == 1 ? 1 : !HAS_ENERGY ? MOM_Z + 1 : in_cell ? SET_ROWS : read, mean_volume);
    if (has_dissipation(scheme))
        add_viscosity(scheme, &s, usual_pressure);
    if (has_term(scheme, RESISTIVITY))
        add_resistivity(scheme, &s);
    if (has_term(scheme, CONDUCTION))
        add_conduction(scheme, &s, mean_volume);
    if (has_term(scheme, SCALAR_DIFFUSION))
        add_scalars(scheme, &s, mean_volume);
    if (!HAS_ENERGY || read == 1)
        return;
    vec modes[axes * s.modes];
    s.shape->project(energy, axes, modes);
    for (ptrdiff_t m = 0; m < s.modes; m++)
        EACH (n, axes)
            flux_of(&s, n, ENERGY)[m] = modes[n * s.modes + m];
}

vec *no_gradient(void)
{
    static vec zeros[MAX_ROWS * MODE_COUNT(2, MAX_ORDER - 1)];
    return zeros;
}

void diffusive_flux_on_face(const struct scheme *scheme, int axis,
                            const struct gradients *gradients, vec *flux)
{
    if (axis == 0)
        find_fluxes(scheme, 0, 1, gradients, 0.0, flux, NULL);
    else if (axis == 1)
        find_fluxes(scheme, 1, 1, gradients, 0.0, flux, NULL);
    else
        find_fluxes(scheme, 2, 1, gradients, 0.0, flux, NULL);
}

void diffusive_flux_in_cell(const struct scheme *scheme, const struct gradients *gradients,
                            double usual_pressure, vec *flux, vec heating[HEATINGS])
{
    for (int n = 0; n < HEATINGS; n++)
        heating[n] = vec_zero();
    find_fluxes(scheme, 0, 3, gradients, usual_pressure, flux, heating);
}
