/* Compiled once for each instruction set, with DIMENSIONS and ORDER defined by the build. */
#include "kernels/dg/shape.h"

#include "kernels/dg/face_terms.h"
#include "kernels/dg/gradients.h"
#include "kernels/dg/volume_terms.h"

#if DIMENSIONS == 3 && ORDER == 3
#include "kernels/dg/lean_rules.h"
#define DEFINE_LEAN_TRANSFORM(axis)                                                                \
    static void evaluate_lean_##axis(const struct gathered *cells, enum side side,                 \
                                     const int *rows, int count, struct lean_trace *trace)         \
    {                                                                                              \
        evaluate_lean_face(axis, *cells, side, rows, count, trace);                                \
    }
#define IF_LEAN(lean, otherwise) lean
#else
#define DEFINE_LEAN_TRANSFORM(axis)
#define IF_LEAN(lean, otherwise) otherwise
#endif

static void evaluate_everywhere(const vec *restrict modes, vec *restrict values)
{
    evaluate_tensor(DIMENSIONS, modes, values, 1);
    UNROLLED_FOR (axis, DIMENSIONS)
        for (enum side side = LOW; side <= HIGH; side++) {
            vec phi[ORDER], trace[FACE_MODES];
            end_values(side, phi);
            trace_variable(axis, modes, phi, trace);
            evaluate_tensor(DIMENSIONS - 1, trace,
                            values + POINTS + (ptrdiff_t)face_number(axis, side) * FACE_POINTS, 1);
        }
}

/* A row's volume and face terms are summed in registers. */
static void sum_terms(const struct row_fluxes *fluxes, const struct gathered records[MAX_FACES],
                      int first_row, int rows, vec *restrict rate)
{
    for (ptrdiff_t row = 0; row < rows; row++) {
        vec sum[MODES] = {0};
        UNROLLED_FOR (axis, DIMENSIONS) {
            add_volume_term(axis, fluxes[row].along[axis], sum);
            add_face_terms(axis, records[face_number(axis, LOW)], records[face_number(axis, HIGH)],
                           first_row + row, sum);
        }
        UNROLLED_FOR (m, MODES)
            rate[row * MODES + m] = sum[m];
    }
}

ALWAYS_INLINE void update_rows(bool reads_base, bool has_source, const struct stage_output *output,
                               const vec *coefficients, const vec *restrict rate,
                               const struct product_source *source, vec courant, int rows)
{
    const vec base_weight = vec_broadcast((real)output->base_weight);
    const vec *base = output->base;
    vec *target = output->target;
    vec shared[MODES];
    UNROLLED_FOR (m, MODES)
        shared[m] = has_source ? source->modes[m] : vec_zero();
    for (ptrdiff_t row = 0, w = 0; row < rows; row++, w += MODES) {
        const vec q = has_source && row < MAX_GAS_ROWS ? source->factor.row[row] : vec_zero();
        UNROLLED_FOR (m, MODES) {
            const vec change = courant * (has_source ? rate[w + m] + q * shared[m] : rate[w + m]);
            target[w + m] =
                coefficients[w + m] +
                (reads_base ? base_weight * (base[w + m] - coefficients[w + m]) + change : change);
        }
    }
}

static void update(const struct stage_output *output, const vec *coefficients,
                   const vec *restrict rate, const struct product_source *source,
                   const vec *courant, int rows)
{
    if (output->base_weight != 0.0 && source->modes)
        update_rows(true, true, output, coefficients, rate, source, *courant, rows);
    else if (output->base_weight != 0.0)
        update_rows(true, false, output, coefficients, rate, source, *courant, rows);
    else if (source->modes)
        update_rows(false, true, output, coefficients, rate, source, *courant, rows);
    else
        update_rows(false, false, output, coefficients, rate, source, *courant, rows);
}

static void scale_modes(const vec *of_slopes, const vec *of_higher, int rows,
                        vec *restrict coefficients)
{
    vec of_degree[ORDER] = {vec_broadcast(1.0)}, factor[MODES];
    vec power = *of_higher;
    UNROLLED_FOR (n, DEGREE) {
        of_degree[n + 1] = of_degree[n] * power;
        power *= *of_higher;
    }
    UNROLLED_FOR (k, EXTENT(DIMENSIONS, 2))
        UNROLLED_FOR (j, EXTENT(DIMENSIONS, 1))
            UNROLLED_FOR (i, ORDER)
                if (i + j + k <= DEGREE)
                    factor[mode_index(DIMENSIONS, i, j, k)] =
                        i + j + k == 1 ? *of_slopes : of_degree[i] * of_degree[j] * of_degree[k];
    for (ptrdiff_t row = 0; row < rows; row++)
        UNROLLED_FOR (m, MODES - 1)
            coefficients[row * MODES + 1 + m] *= factor[1 + m];
}

#define DEFINE_FACE_TRANSFORMS(axis)                                                               \
    DEFINE_LEAN_TRANSFORM(axis)                                                                    \
    static void trace_##axis(const struct gathered *cells, enum side side, int rows, vec *trace)   \
    {                                                                                              \
        trace_face(axis, *cells, side, rows, trace);                                               \
    }                                                                                              \
    static void evaluate_##axis(const struct gathered *cells, enum side side, const int *rows,     \
                                int count, struct point *values)                                   \
    {                                                                                              \
        evaluate_face(axis, *cells, side, rows, count, values);                                    \
    }                                                                                              \
    static void slopes_##axis(const vec *coefficients, enum side side, int rows, vec *slope)       \
    {                                                                                              \
        take_slopes(axis, coefficients, side, rows, slope);                                        \
    }                                                                                              \
    static void join_##axis(const struct meeting *meeting, const struct side_shares *shares,       \
                            int first, int end, const struct gradients *result)                    \
    {                                                                                              \
        join(axis, meeting, shares, first, end, result);                                           \
    }                                                                                              \
    static void split_##axis(const struct gathered *whole, ptrdiff_t first, bool is_sloped,        \
                             const vec *shares, int rows, vec *ghosts)                             \
    {                                                                                              \
        if (is_sloped)                                                                             \
            split_face(axis, *whole, first, 1, shares, rows, ghosts);                              \
        else                                                                                       \
            split_face(axis, *whole, first, 0, shares, rows, ghosts);                              \
    }                                                                                              \
    static void meet_##axis(const struct gathered cells[2], const int *rows, int count,            \
                            struct point *middle, struct point *jump)                              \
    {                                                                                              \
        meet_on_face(axis, cells[LOW], cells[HIGH], rows, count, middle, jump);                    \
    }

DEFINE_FACE_TRANSFORMS(0)
#if DIMENSIONS > 1
DEFINE_FACE_TRANSFORMS(1)
#endif
#if DIMENSIONS > 2
DEFINE_FACE_TRANSFORMS(2)
#endif

#define FACE_TRANSFORMS(axis)                                                                      \
    {                                                                                              \
        trace_##axis, evaluate_##axis, meet_##axis, slopes_##axis, join_##axis, project_face,      \
            split_##axis, IF_LEAN(evaluate_lean_##axis, NULL), IF_LEAN(project_lean_face, NULL)    \
    }

extern const struct shape shape SHAPE_SYMBOL(DIMENSIONS, ORDER);

const struct shape shape = {
    .evaluate = evaluate_cell,
    .project = project_cell,
    .evaluate_lean = IF_LEAN(evaluate_lean_cell, NULL),
    .evaluate_everywhere = evaluate_everywhere,
    .evaluate_face_modes = evaluate_face_modes,
    .differentiate = differentiate,
    .evaluate_rows = evaluate_rows,
    .project_rows = project_rows,
    .sum_terms = sum_terms,
    .add_volume_terms = add_volume_terms,
    .project_fluxes = IF_LEAN(project_fluxes_leanly, project_fluxes),
    .update = update,
    .scale_modes = scale_modes,
    .face[0] = FACE_TRANSFORMS(0),
#if DIMENSIONS > 1
    .face[1] = FACE_TRANSFORMS(1),
#endif
#if DIMENSIONS > 2
    .face[2] = FACE_TRANSFORMS(2),
#endif
};
