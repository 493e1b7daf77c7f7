/* Random cells and batches, for every kernel table that this CPU can run. */
#pragma once

#include <stdalign.h>

#include "src/mesh/layout.h"
#include "tests/unit/plain.h"
#include "tests/unit/support.h"

struct batch {
    alignas(64) real w[MAX_ROWS * MAX_MODES * MAX_LANES];
};

struct kernel_case {
    const struct kernels *kernels;
    enum isa isa;
    struct scheme scheme;
    struct layout layout;
    uint64_t seed;
};

/* Calls `check` for each instruction set, dimension, order, gas and divergence scheme. Most cases
 * have scalars and gravity. */
void for_each_kernel_case(void (*check)(struct kernel_case *));

/* Among them are states with no field, with B along an axis, and at the triple umbilic point. */
struct plain_state random_state(struct kernel_case *c);

/* A cell whose higher modes stay within `roughness` of its mean's scale at every point. */
struct plain_cell random_cell(struct kernel_case *c, struct plain_state mean, double roughness);

/* As in layout.h, but in the precision that the test is compiled for. */
static inline void get_cell(struct layout layout, const real *batches, int64_t cell,
                            double *coefficients)
{
    for (int64_t w = 0; w < layout.cell_size; w++)
        coefficients[w] = batches[layout_cell_offset(layout, cell) + w * layout.lanes];
}

static inline void put_cell(struct layout layout, real *batches, int64_t cell,
                            const double *coefficients)
{
    for (int64_t w = 0; w < layout.cell_size; w++)
        batches[layout_cell_offset(layout, cell) + w * layout.lanes] = (real)coefficients[w];
}

static inline void fill_last_batch(struct layout layout, real *batches, int64_t cells)
{
    struct plain_cell last;
    get_cell(layout, batches, cells - 1, last.w);
    for (int64_t cell = cells; cell % layout.lanes != 0; cell++)
        put_cell(layout, batches, cell, last.w);
}

static inline struct plain_cell cell_of(const struct kernel_case *c, const real *batches,
                                        int64_t cell)
{
    struct plain_cell result = {0};
    get_cell(c->layout, batches, cell, result.w);
    return result;
}

/* The same size in every lane. */
const double *cell_sizes(double size);

/* Adds a wave of density that moves with the mean and has its scalars. */
void add_contact(const struct scheme *scheme, int mode, double share, struct plain_cell *cell);

void assert_batches_agree(const struct kernel_case *c, const struct batch *found,
                          const struct batch *expected, double tolerance);

/* False for the cases that cannot have one. */
bool use_dual_energy(struct kernel_case *c);

/* Each enum face_jump of each face, and then the scalars'. */
struct face_jumps {
    double of[MAX_FACES][GAS_JUMPS + MAX_SCALARS];
};

/* A batch whose records hold the same jumps in every lane, and no flux. */
struct cell_batch cells_with_jumps(const struct kernel_case *c, const struct batch *coefficients,
                                   double size, const struct face_jumps *jumps);

/* Defines a cmocka test that runs `check` on every case. */
#define KERNEL_TEST(name, check)                                                                   \
    static void name(void **unused)                                                                \
    {                                                                                              \
        (void)unused;                                                                              \
        for_each_kernel_case(check);                                                               \
    }
