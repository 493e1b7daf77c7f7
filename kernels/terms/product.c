#include "kernels/terms/product.h"

#include "kernels/dg/shape.h"

/* NOLINTNEXTLINE(bugprone-macro-parentheses): `n` is a name. */
#define UNROLLED_FOR(n, end) _Pragma("GCC unroll 10") for (int n = 0; n < (end); n++)

/* The degrees of the modes up to order 3, in 2D and in 3D. */
static const int DEGREES[2][MODE_COUNT(3, 3)][MAX_DIMENSIONS] = {
    {{0, 0}, {1, 0}, {0, 1}, {2, 0}, {1, 1}, {0, 2}},
    {{0, 0, 0},
     {1, 0, 0},
     {0, 1, 0},
     {0, 0, 1},
     {2, 0, 0},
     {1, 1, 0},
     {1, 0, 1},
     {0, 2, 0},
     {0, 1, 1},
     {0, 0, 2}}};

/* The mean of phi_i phi_j phi_k over the three Gauss points, as the other orders take it. */
static const double TRIPLE[3][3][3] = {
    {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
    {{0, 1, 0}, {1, 0, 2 / ROOT_5}, {0, 2 / ROOT_5, 0}},
    {{0, 0, 1}, {0, 2 / ROOT_5, 0}, {1, 0, -ROOT_5 / 10}},
};

ALWAYS_INLINE double triple(int dimensions, int m, int j, int k)
{
    const int *a = DEGREES[dimensions - 2][m], *b = DEGREES[dimensions - 2][j],
              *c = DEGREES[dimensions - 2][k];
    return TRIPLE[a[0]][b[0]][c[0]] * TRIPLE[a[1]][b[1]][c[1]] * TRIPLE[a[2]][b[2]][c[2]];
}

/* Few of the means of three modes are not zero, so this takes a quarter of the quadrature's work.
 */
ALWAYS_INLINE void add_by_modes(int dimensions, const vec *restrict factor, const vec *restrict row,
                                vec *restrict sum)
{
    const int modes = MODE_COUNT(dimensions, 3);
    UNROLLED_FOR (m, modes) {
        vec total = sum[m];
        UNROLLED_FOR (j, modes) {
            vec entry = vec_zero();
            bool has_entry = false;
            UNROLLED_FOR (k, modes) {
                const real mean = (real)triple(dimensions, m, j, k);
                if (mean != 0)
                    entry = has_entry ? entry + mean * factor[k] : mean * factor[k];
                has_entry |= mean != 0;
            }
            if (has_entry)
                total += entry * row[j];
        }
        sum[m] = total;
    }
}

static void add_in_2d(const vec *restrict factor, const vec *restrict row, vec *restrict sum)
{
    add_by_modes(2, factor, row, sum);
}

static void add_in_3d(const vec *restrict factor, const vec *restrict row, vec *restrict sum)
{
    add_by_modes(3, factor, row, sum);
}

static void add_by_points(const struct scheme *scheme, const struct point *factor, const vec *row,
                          vec *sum)
{
    struct point values[scheme->basis.points];
    vec product[scheme->basis.modes];
    shape_of(scheme)->evaluate(row, 1, values);
    for (int q = 0; q < scheme->basis.points; q++)
        values[q].row[0] *= factor[q].row[0];
    shape_of(scheme)->project(values, 1, product);
    for (int m = 0; m < scheme->basis.modes; m++)
        sum[m] += product[m];
}

void product_add(const struct scheme *scheme, const vec *factor, const vec *one, vec *sum_of_one,
                 const vec *other, vec *sum_of_other)
{
    const struct basis *basis = &scheme->basis;
    if (basis->order == 3 && basis->dimensions > 1) {
        (basis->dimensions == 2 ? add_in_2d : add_in_3d)(factor, one, sum_of_one);
        if (other)
            (basis->dimensions == 2 ? add_in_2d : add_in_3d)(factor, other, sum_of_other);
        return;
    }
    struct point values[basis->points];
    shape_of(scheme)->evaluate(factor, 1, values);
    add_by_points(scheme, values, one, sum_of_one);
    if (other)
        add_by_points(scheme, values, other, sum_of_other);
}
