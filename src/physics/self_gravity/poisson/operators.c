#include "src/physics/self_gravity/poisson/operators.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "src/util/abort.h"
#include "src/util/memory.h"

/* On a jump, over d (d + 1) at degree d. The operator is definite above a half, and multigrid
 * slows down on either side of this. */
#define PENALTY 0.85

/* [the target's mode][the source's] */
struct matrix {
    double at[MAX_MODES][MAX_MODES];
};

/* The same along one axis. */
struct line {
    double at[MAX_ORDER][MAX_ORDER];
};

/* An operator's terms along one axis: in the cell, and on each side for itself and for the cell
 * beyond. It has this `power` of 1 / dx. */
struct terms_along {
    struct line volume, own[2], beyond[2];
    int power;
};

static double at_side(int degree, int side)
{
    return side == LOW && degree % 2 ? -LEGENDRE_AT_ONE[degree] : LEGENDRE_AT_ONE[degree];
}

/* The outward derivative of degree n is n (n + 1) times its value. */
static struct terms_along laplacian_along(int order)
{
    struct terms_along terms = {.power = 2};
    for (int i = 0; i < order; i++)
        for (int j = 0; j < order; j++) {
            const double weight = PENALTY * order * (order - 1) - 0.5 * (i * (i + 1) + j * (j + 1));
            for (int k = 0; k < order; k++)
                terms.volume.at[i][j] -=
                    4.0 * legendre_derivative(i, k) * legendre_derivative(j, k);
            for (int side = LOW; side <= HIGH; side++) {
                terms.own[side].at[i][j] = -weight * at_side(i, side) * at_side(j, side);
                terms.beyond[side].at[i][j] = weight * at_side(i, side) * at_side(j, !side);
            }
        }
    return terms;
}

static struct terms_along derivative_along(int order)
{
    struct terms_along terms = {.power = 1};
    for (int i = 0; i < order; i++)
        for (int j = 0; j < order; j++) {
            terms.volume.at[i][j] = 2.0 * legendre_derivative(j, i);
            for (int side = LOW; side <= HIGH; side++) {
                const double outwards = (side == HIGH ? 0.5 : -0.5) * at_side(i, side);
                terms.own[side].at[i][j] = -outwards * at_side(j, side);
                terms.beyond[side].at[i][j] = outwards * at_side(j, !side);
            }
        }
    return terms;
}

static void add_line(const struct basis *basis, struct matrix *sum, double factor, int axis,
                     const struct line *line)
{
    for (int i = 0; i < basis->modes; i++)
        for (int j = 0; j < basis->modes; j++) {
            const int *to = basis->degree[i], *from = basis->degree[j];
            const int a = tangent_axis(axis, 0), b = tangent_axis(axis, 1);
            if (to[a] == from[a] && to[b] == from[b])
                sum->at[i][j] += factor * line->at[to[axis]][from[axis]];
        }
}

static struct matrix of_line(const struct basis *basis, int axis, const struct line *line)
{
    struct matrix matrix = {0};
    add_line(basis, &matrix, 1.0, axis, line);
    return matrix;
}

static struct matrix product(int modes, double factor, const struct matrix *a,
                             const struct matrix *b)
{
    struct matrix result = {0};
    for (int i = 0; i < modes; i++)
        for (int k = 0; k < modes; k++)
            for (int j = 0; a->at[i][k] != 0.0 && j < modes; j++)
                result.at[i][j] += factor * a->at[i][k] * b->at[k][j];
    return result;
}

/* Gauss-Jordan, which needs no pivots for a definite matrix. */
static struct matrix inverse(int modes, struct matrix a)
{
    for (int k = 0; k < modes; k++) {
        const double pivot = a.at[k][k];
        a.at[k][k] = 1.0;
        for (int j = 0; j < modes; j++)
            a.at[k][j] /= pivot;
        for (int i = 0; i < modes; i++) {
            const double factor = i == k ? 0.0 : a.at[i][k];
            a.at[i][k] -= factor;
            for (int j = 0; j < modes; j++)
                a.at[i][j] -= factor * a.at[k][j];
        }
    }
    return a;
}

/* The mean of degree i of a half, times degree j of the whole. */
static double half_share(int order, int half, int i, int j)
{
    double sum = 0.0;
    for (int q = 0; i <= j && q < order; q++) {
        const struct gauss_point point = gauss_point(order, q);
        const double x = 0.5 * point.node + half - 0.5, whole[MAX_ORDER] = LEGENDRE_VALUES(x);
        sum += point.weight * point.phi[i] * whole[j];
    }
    return j == 0 ? i == 0 : sum;
}

/* A lone child takes its parent's shape. Along a folded axis, nothing else is smooth but the mean.
 */
static struct matrix prolongation(const struct basis *basis, int folded, int lone, int child)
{
    struct matrix matrix = {0};
    for (int i = 0; i < basis->modes; i++)
        for (int j = 0; j < basis->modes; j++) {
            matrix.at[i][j] = 1.0;
            for (int axis = 0; axis < basis->dimensions; axis++) {
                const int to = basis->degree[i][axis], from = basis->degree[j][axis];
                matrix.at[i][j] *= folded >> axis & 1 ? to + from == 0
                                   : lone >> axis & 1
                                       ? to == from
                                       : half_share(basis->order, child >> axis & 1, to, from);
            }
        }
    return matrix;
}

static int children_of(const struct basis *basis, int folded)
{
    return 1 << (basis->dimensions - __builtin_popcount((unsigned)folded));
}

/* A child's share in its parent's L2 projection, for a term with that `power` of 1 / dx. */
static struct matrix restriction(const struct basis *basis, int folded, int power,
                                 const struct matrix *prolonged)
{
    struct matrix matrix = {0};
    for (int i = 0; i < basis->modes; i++)
        for (int j = 0; j < basis->modes; j++)
            matrix.at[i][j] = ldexp(prolonged->at[j][i], power) / children_of(basis, folded);
    return matrix;
}

static void add_term(struct stencil *stencil, int modes, bool is_double, int source,
                     const struct matrix *matrix)
{
    const int64_t stride = stencil_stride(modes), size = modes * stride;
    const int64_t bytes = size * (int64_t)(is_double ? sizeof(double) : sizeof(float));
    void *matrices = try_allocate_batches((stencil->terms + 1) * bytes);
    if (!matrices)
        abort_run("there is no memory for the Poisson solver's matrices");
    if (stencil->terms > 0)
        memcpy(matrices, stencil->matrices, (size_t)(stencil->terms * bytes));
    for (int64_t n = 0; n < size; n++) {
        const double value = n % stride < modes ? matrix->at[n % stride][n / stride] : 0.0;
        if (is_double)
            ((double *)matrices)[stencil->terms * size + n] = value;
        else
            ((float *)matrices)[stencil->terms * size + n] = (float)value;
    }
    free(stencil->matrices);
    stencil->modes = modes;
    stencil->is_double = is_double;
    stencil->matrices = matrices;
    stencil->source[stencil->terms++] = source;
}

static bool touches(int folded, int child, int face)
{
    return !(child & folded) && (child >> face_axis(face) & 1) == (int)face_side(face);
}

/* A hanging face is the fine cell's face with a child of the coarse one. The coarse cell gets what
 * that child would, in place of its own term. `rounded` gets the fine side's in floats, or is NULL.
 */
static void add_hanging(const struct basis *basis, int folded, const struct terms_along *terms,
                        int face, struct composite *composite, struct stencil *rounded)
{
    const int modes = basis->modes, axis = face_axis(face), side = (int)face_side(face);
    const struct matrix own = of_line(basis, axis, &terms->own[side]);
    const struct matrix beyond = of_line(basis, axis, &terms->beyond[side]);
    for (int child = 0; child < 1 << basis->dimensions; child++) {
        const struct matrix down = prolongation(basis, folded, 0, child);
        if (touches(folded, child, face_opposite(face))) {
            const struct matrix to_fine = product(modes, 1.0, &beyond, &down);
            add_term(&composite->to_fine[face][child], modes, true, 1, &to_fine);
            if (rounded)
                add_term(&rounded[child], modes, false, 1, &to_fine);
        } else if (touches(folded, child, face)) {
            const struct matrix up = restriction(basis, folded, terms->power, &down);
            const struct matrix of_fine = product(modes, 1.0, &up, &beyond);
            const struct matrix of_child = product(modes, 1.0, &own, &down);
            struct matrix of_coarse = product(modes, 1.0, &up, &of_child);
            add_line(basis, &of_coarse, -2.0 / children_of(basis, folded), axis, &terms->own[side]);
            add_term(&composite->to_coarse[face][child], modes, true, 0, &of_coarse);
            add_term(&composite->to_coarse[face][child], modes, true, 1, &of_fine);
        }
    }
}

static void add_axis(const struct basis *basis, const struct terms_along *terms, int axis,
                     struct matrix *diagonal, struct stencil *regular)
{
    add_line(basis, diagonal, 1.0, axis, &terms->volume);
    for (int side = LOW; side <= HIGH; side++) {
        const struct matrix beyond = of_line(basis, axis, &terms->beyond[side]);
        add_line(basis, diagonal, 1.0, axis, &terms->own[side]);
        add_term(regular, basis->modes, true, 1 + face_number(axis, side), &beyond);
    }
}

/* Along a folded axis a cell is its own neighbour. If it is along all, its mean is free. */
static void add_relaxation(const struct basis *basis, int folded, const struct terms_along *terms,
                           struct matrix diagonal, struct operators *operators)
{
    const int modes = basis->modes, faces = 2 * basis->dimensions;
    struct matrix negative = {0};
    for (int face = 0; face < faces; face++)
        if (folded >> face_axis(face) & 1)
            add_line(basis, &diagonal, 1.0, face_axis(face), &terms->beyond[face_side(face)]);
    for (int n = 0; n < modes * modes; n++)
        negative.at[n / modes][n % modes] = -diagonal.at[n / modes][n % modes];
    negative.at[0][0] += children_of(basis, folded) == 1;
    const struct matrix invert = inverse(modes, negative);
    add_term(&operators->invert, modes, false, 0, &invert);
    for (int face = 0; face < faces; face++) {
        const struct matrix beyond =
            of_line(basis, face_axis(face), &terms->beyond[face_side(face)]);
        const struct matrix relax =
            product(modes, !(folded >> face_axis(face) & 1), &invert, &beyond);
        add_term(&operators->relax, modes, false, 1 + face, &relax);
    }
}

static void add_transfers(const struct basis *basis, int folded, struct operators *operators)
{
    const int children = 1 << basis->dimensions;
    for (int lone = 0; lone < children; lone++)
        for (int child = 0; (lone & folded) == folded && child < children; child++) {
            if (child & lone)
                continue;
            const struct matrix down = prolongation(basis, folded, lone, child);
            const struct matrix up = restriction(basis, folded, 2, &down);
            add_term(&operators->prolong[lone][child], basis->modes, false, 1, &down);
            add_term(&operators->restriction[lone], basis->modes, false, 1 + child, &up);
        }
}

struct operators *operators_make(const struct basis *basis, int folded)
{
    struct operators *operators = allocate(1, sizeof *operators);
    const struct terms_along second = laplacian_along(basis->order);
    const struct terms_along first = derivative_along(basis->order);
    struct matrix diagonal = {0};
    for (int axis = 0; axis < basis->dimensions; axis++) {
        struct composite *gradient = &operators->gradient[axis];
        struct matrix of_gradient = {0};
        add_axis(basis, &second, axis, &diagonal, &operators->laplacian.regular);
        add_axis(basis, &first, axis, &of_gradient, &gradient->regular);
        add_term(&gradient->regular, basis->modes, true, 0, &of_gradient);
        for (int face = 2 * axis; face < 2 * axis + 2; face++) {
            add_hanging(basis, folded, &second, face, &operators->laplacian,
                        operators->to_fine[face]);
            add_hanging(basis, folded, &first, face, gradient, NULL);
        }
    }
    add_term(&operators->laplacian.regular, basis->modes, true, 0, &diagonal);
    add_relaxation(basis, folded, &second, diagonal, operators);
    add_transfers(basis, folded, operators);
    return operators;
}

/* It holds nothing but stencils. */
void operators_free(struct operators *operators)
{
    for (size_t n = 0; operators && n < sizeof *operators / sizeof(struct stencil); n++)
        free(((struct stencil *)operators)[n].matrices);
    free(operators);
}
