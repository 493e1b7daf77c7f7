/* The driving force: its moments, and the impulse that it gives. */
#include "kernels/batch_kernels.h"
#include "kernels/dg/shape.h"
#include "kernels/equations/equations.h"
#include "kernels/traces/gas_points.h"

/* Fills three rows of modes, and the first three rows of each point. */
static void evaluate_force(const struct scheme *scheme, const struct force *force, double unit,
                           vec *restrict modes, struct point *a)
{
    const ptrdiff_t count = scheme->basis.modes;
    const ptrdiff_t driven = scheme->basis.dimensions * count;
    const struct force f = *force;
    for (ptrdiff_t w = 0; w < driven; w++)
        modes[w] = vec_of(f.weight[0], unit) * vec_load_floats(f.pattern[0] + w * VEC_LANES) +
                   vec_of(f.weight[1], unit) * vec_load_floats(f.pattern[1] + w * VEC_LANES);
    for (ptrdiff_t w = driven; w < MAX_DIMENSIONS * count; w++)
        modes[w] = vec_zero();
    for (ptrdiff_t axis = 0; axis < scheme->basis.dimensions; axis++)
        modes[axis * count] -= vec_of(force->uniform[axis], unit);
    shape_of(scheme)->evaluate(modes, MAX_DIMENSIONS, a);
}

ALWAYS_INLINE struct vec3 vector_at(const struct point *point, int first)
{
    return (struct vec3){point->row[first], point->row[first + 1], point->row[first + 2]};
}

ALWAYS_INLINE struct vec3 vector_mode(const vec *rows, ptrdiff_t modes, ptrdiff_t m)
{
    return (struct vec3){rows[m], rows[modes + m], rows[2 * modes + m]};
}

struct lookahead {
    struct prefetch coefficients, patterns;
};

/* Over the next batch's first rows and its patterns, in a portion for each point. */
static struct lookahead look_ahead(const struct basis *basis, const struct force *force, int rows)
{
    const size_t row = (size_t)basis->modes * VEC_LANES;
    return (struct lookahead){
        prefetch_over(force->next_batch, rows * row * sizeof(real), basis->points),
        prefetch_over(force->next_patterns, 2 * row * basis->dimensions * sizeof(float),
                      basis->points)};
}

ALWAYS_INLINE double unit_of_moment(struct units units, int moment)
{
    if (moment == MOMENT_POWER || (moment >= MOMENT_MOMENTUM && moment < MOMENT_FORCE))
        return units.density * units.speed;
    if (moment == MOMENT_PRESSURE || moment == MOMENT_FIELD_SQUARED)
        return units_pressure(units);
    if (moment == MOMENT_SPEED_SQUARED)
        return units.speed * units.speed;
    return moment == MOMENT_ENVELOPE ? 1.0 : units.density;
}

static void weigh_confined(const struct scheme *scheme, const vec *coefficients,
                           const float *envelope, const struct point *a, struct vec3 moving,
                           double moments[][MAX_LANES])
{
    const struct basis *basis = &scheme->basis;
    struct primitive gas[basis->points];
    gas_at_points(scheme, coefficients, gas);
    vec sum[CONFINED_MOMENTS] = {0};
    for (ptrdiff_t q = 0; q < basis->points; q++) {
        const vec w = vec_load_floats(envelope + q * VEC_LANES);
        const vec volume = (real)basis->point_weight[q] * w, mass = volume * gas[q].rho;
        const struct vec3 push = vector_at(&a[q], 0);
        const struct vec3 relative = add_scaled(gas[q].v, vec_broadcast(-1.0), moving);
        sum[MOMENT_RHO] += mass;
        for (int axis = 0; axis < 3; axis++) {
            sum[MOMENT_MOMENTUM + axis] += mass * component(gas[q].v, axis);
            sum[MOMENT_FORCE + axis] += mass * component(push, axis);
            sum[MOMENT_FORCE_TWICE + axis] += w * mass * component(push, axis);
        }
        sum[MOMENT_POWER] += mass * dot(gas[q].v, push);
        sum[MOMENT_INERTIA] += w * mass * dot(push, push);
        sum[MOMENT_SPEED_SQUARED] += volume * dot(relative, relative);
        sum[MOMENT_PRESSURE] += volume * gas[q].pressure;
        sum[MOMENT_FIELD_SQUARED] += volume * dot(gas[q].b, gas[q].b);
        sum[MOMENT_ENVELOPE] += volume;
        sum[MOMENT_RHO_TWICE] += w * mass;
    }
    for (int i = 0; i < CONFINED_MOMENTS; i++)
        vec_store(moments[i], sum[i], unit_of_moment(units_of(scheme), i));
}

void batch_weigh_force(const struct scheme *scheme, const void *batch, const struct force *force,
                       const double frame[3], double moments[][MAX_LANES])
{
    const struct basis *basis = &scheme->basis;
    const vec *coefficients = (const vec *)batch;
    struct point a[basis->points], gas[basis->points];
    const ptrdiff_t modes = basis->modes;
    vec a_modes[MAX_DIMENSIONS * modes];
    evaluate_force(scheme, force, 1.0, a_modes, a);
    const struct units units = units_of(scheme);
    const struct vec3 moving = {vec_of(frame[0], units.speed), vec_of(frame[1], units.speed),
                                vec_of(frame[2], units.speed)};
    if (force->envelope) {
        weigh_confined(scheme, coefficients, force->envelope, a, moving, moments);
        return;
    }
    shape_of(scheme)->evaluate(coefficients, B_X, gas);
    struct vec3 pull = {0};
    vec power = vec_zero(), inertia = vec_zero(), speed_squared = vec_zero(), kinetic = vec_zero();
    for (ptrdiff_t m = 0; m < modes; m++) { /* the modes are orthonormal */
        const struct vec3 mode = vector_mode(a_modes, modes, m);
        pull = add_scaled(pull, coefficients[RHO * modes + m], mode);
        power += dot(vector_mode(coefficients + MOM_X * modes, modes, m), mode);
    }
    struct lookahead ahead = look_ahead(basis, force, HAS_ENERGY ? SET_ROWS : B_X);
    for (int q = 0; q < basis->points; q++) {
        prefetch_portion(&ahead.coefficients);
        prefetch_portion(&ahead.patterns);
        const real weight = (real)basis->point_weight[q];
        const struct vec3 m = vector_at(&gas[q], MOM_X);
        const struct vec3 v = scaled(1.0 / gas[q].row[RHO], m);
        const struct vec3 relative = add_scaled(v, vec_broadcast(-1.0), moving);
        inertia += weight * gas[q].row[RHO] * dot(vector_at(&a[q], 0), vector_at(&a[q], 0));
        speed_squared += weight * dot(relative, relative);
        kinetic += weight * dot(m, v);
    }
    const struct conserved u = cell_mode(scheme, coefficients, 0);
    vec magnetic = vec_zero();
    for (int w = B_X * basis->modes; HAS_FIELD && w < (B_Z + 1) * basis->modes; w++)
        magnetic += coefficients[w] * coefficients[w];
    const vec pressure = gas_pressure(u, kinetic + magnetic, eos_of(scheme));
    const vec all[FORCE_MOMENTS] = {u.rho,   u.momentum.x,  u.momentum.y, u.momentum.z,
                                    pull.x,  pull.y,        pull.z,       power,
                                    inertia, speed_squared, pressure,     magnetic};
    for (int i = 0; i < FORCE_MOMENTS; i++)
        vec_store(moments[i], all[i], unit_of_moment(units, i));
}

void batch_add_impulse(const struct scheme *scheme, void *batch, const struct force *force)
{
    const int points = scheme->basis.points;
    const ptrdiff_t modes = scheme->basis.modes;
    const struct shape *shape = shape_of(scheme);
    vec *coefficients = (vec *)batch;
    struct point at[points], gas[points];
    vec change[4 * modes];
    evaluate_force(scheme, force, units_of(scheme).speed, change, at);
    for (ptrdiff_t q = 0; force->envelope && q < points; q++)
        for (int axis = 0; axis < 3; axis++)
            at[q].row[axis] *= vec_load_floats(force->envelope + q * VEC_LANES);
    shape->evaluate(coefficients, HAS_ENERGY ? B_X : MOM_X, gas);
    struct lookahead ahead = look_ahead(&scheme->basis, force, SET_ROWS);
    for (int q = 0; q < points; q++) {
        prefetch_portion(&ahead.coefficients);
        prefetch_portion(&ahead.patterns);
        const struct vec3 dv = vector_at(&at[q], 0);
        const struct vec3 dm = scaled(gas[q].row[RHO], dv);
        at[q].row[0] = dm.x;
        at[q].row[1] = dm.y;
        at[q].row[2] = dm.z;
        if (HAS_ENERGY)
            at[q].row[3] = dot(dv, add_scaled(vector_at(&gas[q], MOM_X), vec_broadcast(0.5), dm));
    }
    shape->project(at, HAS_ENERGY ? 4 : 3, change);
    for (ptrdiff_t w = 0; w < 3 * modes; w++)
        coefficients[MOM_X * modes + w] += change[w];
    for (ptrdiff_t m = 0; m < modes; m++)
        energy_add(coefficients + m, modes, change[3 * modes + m]);
}
