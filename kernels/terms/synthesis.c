/* The pattern of the driving force in a batch of cells, as a sum of waves. */
#include "kernels/batch_kernels.h"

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
