/* The Poisson solver's one kernel. Unlike in the others, a vector holds the modes of one cell, so
 * any mesh and any operator take the same path. */
#include <string.h>

#include "kernels/batch_kernels.h"

/* Sums under way at once, which hides the latency of each. */
enum { CHAINS = 8 };

/* NOLINTBEGIN(bugprone-macro-parentheses): `number` is a type. */
#define DEFINE_APPLY(number)                                                                       \
    typedef number number##s __attribute__((vector_size(sizeof(vec))));                            \
                                                                                                   \
    ALWAYS_INLINE void apply_##number(int modes, const struct stencil *stencil,                    \
                                      struct stencil_job job)                                      \
    {                                                                                              \
        const ptrdiff_t lanes = sizeof(vec) / sizeof(number), stride = stencil_stride(modes);      \
        const int vectors = (int)((modes + lanes - 1) / lanes);                                    \
        const int cells = vectors < CHAINS ? CHAINS / vectors : 1;                                 \
        for (int64_t first = 0; first < job.count; first += cells) {                               \
            const int32_t *item[CHAINS];                                                           \
            number##s sum[CHAINS][MAX_MODES * sizeof(number) / sizeof(vec) + 1];                   \
            EACH (c, cells) {                                                                      \
                item[c] = job.items + job.width * (first + c < job.count ? first + c : first);     \
                EACH (v, vectors) {                                                                \
                    number##s start = {0};                                                         \
                    if (job.base)                                                                  \
                        memcpy(&start,                                                             \
                               (const number *)job.base + (ptrdiff_t)item[c][0] * modes +          \
                                   v * lanes,                                                      \
                               sizeof start);                                                      \
                    sum[c][v] = start;                                                             \
                }                                                                                  \
            }                                                                                      \
            const number *column = stencil->matrices;                                              \
            for (int term = 0; term < stencil->terms; term++) {                                    \
                const number *x[CHAINS];                                                           \
                EACH (c, cells)                                                                    \
                    x[c] =                                                                         \
                        (const number *)job.x + (ptrdiff_t)item[c][stencil->source[term]] * modes; \
                for (int m = 0; m < modes; m++, column += stride)                                  \
                    EACH (c, cells)                                                                \
                        EACH (v, vectors)                                                          \
                            sum[c][v] += ((const number##s *)column)[v] * x[c][m];                 \
            }                                                                                      \
            EACH (c, cells)                                                                        \
                EACH (v, vectors) {                                                                \
                    const number##s result = sum[c][v];                                            \
                    memcpy((number *)job.y + (ptrdiff_t)item[c][0] * modes + v * lanes, &result,   \
                           (size_t)(v + 1 < vectors ? lanes : modes - v * lanes) *                 \
                               sizeof(number));                                                    \
                }                                                                                  \
        }                                                                                          \
    }

#define EACH(i, count) _Pragma("GCC unroll 32") for (int i = 0; i < (count); i++)
/* NOLINTEND(bugprone-macro-parentheses) */

DEFINE_APPLY(float)
DEFINE_APPLY(double)

/* Each count of modes from order 2 on. */
#define EACH_COUNT(X) X(2) X(3) X(4) X(5) X(6) X(10) X(15) X(20) X(21) X(35) X(56)

#define DEFINE_COUNT(modes)                                                                        \
    static void apply_to_##modes(const struct stencil *stencil, struct stencil_job job)            \
    {                                                                                              \
        if (stencil->is_double)                                                                    \
            apply_double(modes, stencil, job);                                                     \
        else                                                                                       \
            apply_float(modes, stencil, job);                                                      \
    }

EACH_COUNT(DEFINE_COUNT)

void batch_apply_stencil(const struct stencil *stencil, struct stencil_job job)
{
#define LIST_COUNT(modes) [modes] = apply_to_##modes,
    static void (*const OF_COUNT[])(const struct stencil *,
                                    struct stencil_job) = {EACH_COUNT(LIST_COUNT)};
    OF_COUNT[stencil->modes](stencil, job);
}
