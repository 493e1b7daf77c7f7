/* The driving force: its pattern, its moments, and the kick that it gives. */
#include "kernels/dg/batch_kernels.h"
#include "kernels/dg/shape.h"
#include "kernels/simd/prefetch.h"

struct phasor {
    vec re, im;
};

ALWAYS_INLINE struct phasor add_product(struct phasor sum, struct phasor a, struct phasor b)
{
    return (struct phasor){sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

/* The modes of exp(-i k x) are the conjugates of those of exp(i k x). */
ALWAYS_INLINE struct phasor factor(const struct force_waves *waves, int order, int axis, int n,
                                   int degree)
{
    const vec *pair =
        (const vec *)waves->along[axis] + 2 * (ptrdiff_t)((n < 0 ? -n : n) * order + degree);
    return (struct phasor){pair[0], n < 0 ? -pair[1] : pair[1]};
}

/* Sums along x, then along y, then along z. Each partial sum is spent when its run of waves ends.
 */
ALWAYS_INLINE void sum_waves(const struct basis *basis, int order, const struct force_waves *waves,
                             int component, vec *modes)
{
    struct phasor line[MAX_ORDER] = {0};
    struct phasor plane[MAX_FACE_MODES];
    for (int f = 0; f < MODE_COUNT(2, order); f++)
        plane[f] = (struct phasor){0};
    for (const struct force_wave *w = waves->wave, *last = w + waves->count - 1; w <= last; w++) {
        const struct phasor amplitude = {vec_broadcast(w->amplitude[component][0]),
                                         vec_broadcast(w->amplitude[component][1])};
#pragma GCC unroll 3
        for (int i = 0; i < order; i++)
            line[i] = add_product(line[i], amplitude, factor(waves, order, 0, w->n[0], i));
        const bool ends_plane = w == last || w[1].n[2] != w->n[2];
        if (!ends_plane && w[1].n[1] == w->n[1])
            continue;
#pragma GCC unroll 3
        for (int i = 0; i < order; i++) {
#pragma GCC unroll 3
            for (int j = 0; i + j < order; j++) {
                struct phasor *sum = &plane[mode_index(2, i, j, 0)];
                *sum = add_product(*sum, line[i], factor(waves, order, 1, w->n[1], j));
            }
            line[i] = (struct phasor){0};
        }
        for (int m = 0; ends_plane && m < basis->modes; m++) {
            const int *degree = basis->degree[m];
            modes[m] = add_product((struct phasor){modes[m], vec_zero()},
                                   plane[mode_index(2, degree[0], degree[1], 0)],
                                   factor(waves, order, 2, w->n[2], degree[2]))
                           .re;
        }
        for (int f = 0; ends_plane && f < MODE_COUNT(2, order); f++)
            plane[f] = (struct phasor){0};
    }
}

/* With the usual order as a constant, the partial sums stay in registers. */
static void synthesize_component(const struct basis *basis, const struct force_waves *waves,
                                 int component, vec *modes)
{
    if (basis->order == 3)
        sum_waves(basis, 3, waves, component, modes);
    else
        sum_waves(basis, basis->order, waves, component, modes);
}

void batch_synthesize(const struct scheme *scheme, const struct force_waves *waves, float *pattern)
{
    const ptrdiff_t count = scheme->basis.modes;
    for (int component = 0; component < scheme->basis.dimensions; component++) {
        vec modes[count];
        for (ptrdiff_t m = 0; m < count; m++)
            modes[m] = vec_zero();
        synthesize_component(&scheme->basis, waves, component, modes);
        for (ptrdiff_t m = 0; m < count; m++)
            vec_store_floats(pattern + (component * count + m) * VEC_LANES, modes[m]);
    }
}

/* Fills three rows of modes, and the first three rows of each point. */
static void evaluate_force(const struct scheme *scheme, const struct force *force,
                           vec *restrict modes, struct point *a)
{
    const ptrdiff_t count = scheme->basis.modes;
    const ptrdiff_t driven = scheme->basis.dimensions * count;
    const struct force f = *force;
    for (ptrdiff_t w = 0; w < driven; w++)
        modes[w] = f.weight[0] * vec_load_floats(f.pattern[0] + w * VEC_LANES) +
                   f.weight[1] * vec_load_floats(f.pattern[1] + w * VEC_LANES);
    for (ptrdiff_t w = driven; w < MAX_DIMENSIONS * count; w++)
        modes[w] = vec_zero();
    for (ptrdiff_t axis = 0; axis < scheme->basis.dimensions; axis++)
        modes[axis * count] -= force->uniform[axis];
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
    struct prefetch weights, patterns;
};

/* Over the next batch's first rows and its patterns, in a portion for each point. */
static struct lookahead look_ahead(const struct basis *basis, const struct force *force, int rows)
{
    const size_t row = (size_t)basis->modes * VEC_LANES;
    return (struct lookahead){
        prefetch_over(force->next_batch, rows * row * sizeof(double), basis->points),
        prefetch_over(force->next_patterns, 2 * row * basis->dimensions * sizeof(float),
                      basis->points)};
}

void batch_weigh_force(const struct scheme *scheme, const double *batch, const struct force *force,
                       const double frame[3], double moments[][MAX_LANES])
{
    const struct basis *basis = &scheme->basis;
    const vec *weights = (const vec *)batch;
    struct point a[basis->points], gas[basis->points];
    const ptrdiff_t modes = basis->modes;
    vec a_modes[MAX_DIMENSIONS * modes];
    evaluate_force(scheme, force, a_modes, a);
    shape_of(scheme)->evaluate(weights, B_X, gas);
    const struct vec3 moving = {vec_broadcast(frame[0]), vec_broadcast(frame[1]),
                                vec_broadcast(frame[2])};
    struct vec3 pull = {0};
    vec power = vec_zero(), inertia = vec_zero(), speed_squared = vec_zero(), kinetic = vec_zero();
    for (ptrdiff_t m = 0; m < modes; m++) { /* the modes are orthonormal */
        const struct vec3 mode = vector_mode(a_modes, modes, m);
        pull = add_scaled(pull, weights[RHO * modes + m], mode);
        power += dot(vector_mode(weights + MOM_X * modes, modes, m), mode);
    }
    struct lookahead ahead = look_ahead(basis, force, scheme->eos.isothermal ? B_X : ENERGY + 1);
    for (int q = 0; q < basis->points; q++) {
        prefetch_portion(&ahead.weights);
        prefetch_portion(&ahead.patterns);
        const double weight = basis->point_weight[q];
        const struct vec3 m = vector_at(&gas[q], MOM_X);
        const struct vec3 v = scaled(1.0 / gas[q].row[RHO], m);
        const struct vec3 relative = add_scaled(v, vec_broadcast(-1.0), moving);
        inertia += weight * gas[q].row[RHO] * dot(vector_at(&a[q], 0), vector_at(&a[q], 0));
        speed_squared += weight * dot(relative, relative);
        kinetic += weight * dot(m, v);
    }
    const struct conserved u = cell_mode(scheme, weights, 0);
    vec pressure = scheme->eos.sound_squared * u.rho;
    if (!scheme->eos.isothermal) {
        vec magnetic = vec_zero();
        for (int w = B_X * basis->modes; w < ENERGY * basis->modes; w++)
            magnetic += weights[w] * weights[w];
        pressure = (scheme->eos.gamma - 1.0) * (u.energy - 0.5 * (kinetic + magnetic));
    }
    const vec all[FORCE_MOMENTS] = {u.rho,   u.momentum.x,  u.momentum.y, u.momentum.z,
                                    pull.x,  pull.y,        pull.z,       power,
                                    inertia, speed_squared, pressure};
    for (int i = 0; i < FORCE_MOMENTS; i++)
        vec_store(moments[i], all[i]);
}

void batch_kick(const struct scheme *scheme, double *batch, const struct force *force)
{
    const int points = scheme->basis.points;
    const ptrdiff_t modes = scheme->basis.modes;
    const bool has_energy = !scheme->eos.isothermal;
    const struct shape *shape = shape_of(scheme);
    vec *weights = (vec *)batch;
    struct point at[points], gas[points];
    vec change[4 * modes];
    evaluate_force(scheme, force, change, at);
    shape->evaluate(weights, has_energy ? B_X : MOM_X, gas);
    struct lookahead ahead = look_ahead(&scheme->basis, force, ENERGY + has_energy);
    for (int q = 0; q < points; q++) {
        prefetch_portion(&ahead.weights);
        prefetch_portion(&ahead.patterns);
        const struct vec3 dv = vector_at(&at[q], 0);
        const struct vec3 dm = scaled(gas[q].row[RHO], dv);
        at[q].row[0] = dm.x;
        at[q].row[1] = dm.y;
        at[q].row[2] = dm.z;
        if (has_energy)
            at[q].row[3] = dot(dv, add_scaled(vector_at(&gas[q], MOM_X), vec_broadcast(0.5), dm));
    }
    shape->project(at, has_energy ? 4 : 3, change);
    for (ptrdiff_t w = 0; w < 3 * modes; w++)
        weights[MOM_X * modes + w] += change[w];
    for (ptrdiff_t m = 0; has_energy && m < modes; m++)
        weights[ENERGY * modes + m] += change[3 * modes + m];
}
