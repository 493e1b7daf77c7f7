#include "kernels/basis/basis.h"

#include <math.h>
#include <string.h>

static void list_degrees(int dimensions, int order, int degree[][MAX_DIMENSIONS])
{
    for (int k = 0; k < (dimensions > 2 ? order : 1); k++)
        for (int j = 0; j < (dimensions > 1 ? order - k : 1); j++)
            for (int i = 0; i < (dimensions > 0 ? order - j - k : 1); i++) {
                int *entry = degree[mode_index(dimensions, i, j, k)];
                entry[0] = i;
                entry[1] = j;
                entry[2] = k;
            }
}

static int mode_of(const struct basis *basis, const int degree[MAX_DIMENSIONS])
{
    return mode_index(basis->dimensions, degree[0], degree[1], degree[2]);
}

/* What mode j of an interval contributes to mode i of its low or high half. */
static double half_interval(enum side half, int i, int j)
{
    if (i > j)
        return 0.0;
    if (i == j)
        return ldexp(1.0, -i); /* exact, so that means are conserved */
    double mean = 0.0;
    for (int q = 0; q < MAX_ORDER; q++) {
        const struct gauss_point point = gauss_point(MAX_ORDER, q);
        const double whole[MAX_ORDER] = LEGENDRE_VALUES(0.5 * (point.node + 1.0));
        mean += point.weight * point.phi[i] * whole[j];
    }
    return half == LOW && (i + j) % 2 ? -mean : mean;
}

static void init_faces(struct basis *basis)
{
    int degree[MAX_FACE_MODES][MAX_DIMENSIONS] = {{0}};
    list_degrees(basis->dimensions - 1, basis->order, degree);
    for (int axis = 0; axis < basis->dimensions; axis++)
        for (int n = 0; n < basis->order; n++) {
            int axial[MAX_DIMENSIONS] = {0};
            axial[axis] = n;
            basis->axial_mode[axis][n] = mode_of(basis, axial);
        }
    for (int f = 0; f < basis->face_modes; f++) {
        for (int axis = 0; axis < basis->dimensions; axis++) {
            int flat[MAX_DIMENSIONS] = {0};
            flat[tangent_axis(axis, 0)] = degree[f][0];
            flat[tangent_axis(axis, 1)] = degree[f][1];
            basis->flat_mode[axis][f] = mode_of(basis, flat);
            flat[axis] = 1;
            basis->sloped_mode[axis][f] = mode_of(basis, flat);
        }
        for (int sub = 0; sub < basis->subfaces; sub++)
            for (int g = 0; g < basis->face_modes; g++)
                basis->subface[sub][f][g] =
                    half_interval(sub & 1 ? HIGH : LOW, degree[f][0], degree[g][0]) *
                    half_interval(sub & 2 ? HIGH : LOW, degree[f][1], degree[g][1]);
    }
}

static void init_transfer(struct basis *basis)
{
    for (int child = 0; child < basis->modes; child++)
        for (int parent = child; parent < basis->modes; parent++) {
            struct transfer_term term = {child, parent, 0, 1.0};
            for (int axis = 0; axis < basis->dimensions; axis++) {
                const int i = basis->degree[child][axis];
                const int j = basis->degree[parent][axis];
                term.value *= half_interval(HIGH, i, j);
                term.odd_axes |= (i + j) % 2 << axis;
            }
            if (term.value != 0.0)
                basis->transfer[basis->transfer_terms++] = term;
        }
    for (int *t = &basis->mean_terms;
         *t < basis->transfer_terms && basis->transfer[*t].child_mode == 0; ++*t)
        for (int child = 0; child < MAX_CHILDREN; child++)
            basis->mean_factor[child][*t] = transfer_factor(basis->transfer[*t], child);
}

/* The sum over k >= 1 of 2^(2k - 1) times the mean product of the k-th derivatives of phi_i and
 * phi_j. */
static double smoothness_of_pair(int i, int j)
{
    double derivative[2][MAX_ORDER] = {{0}};
    derivative[0][i] = derivative[1][j] = 1.0;
    double sum = 0.0;
    for (int k = 1; k < MAX_ORDER; k++)
        for (int n = 0; n < MAX_ORDER; n++) {
            for (int which = 0; which < 2; which++) { /* in place: only higher modes feed mode n */
                derivative[which][n] = 0.0;
                for (int higher = n + 1; higher < MAX_ORDER; higher++)
                    derivative[which][n] +=
                        legendre_derivative(higher, n) * derivative[which][higher];
            }
            sum += ldexp(derivative[0][n] * derivative[1][n], 2 * k - 1);
        }
    return sum;
}

/* S is a mean over the cell, so that a threshold means the same in every dimension. */
static void init_smoothness(struct basis *basis)
{
    for (int axis = 0; axis < basis->dimensions; axis++) {
        basis->smoothness_terms = 0;
        for (int m = 0; m < basis->modes; m++) {
            const int *own = basis->degree[m];
            int other[MAX_DIMENSIONS] = {own[0], own[1], own[2]};
            for (; other[axis] > 0; other[axis] -= 2)
                basis->smoothness[axis][basis->smoothness_terms++] =
                    (struct smoothness_term){m, mode_of(basis, other),
                                             (other[axis] == own[axis] ? 1.0 : 2.0) *
                                                 smoothness_of_pair(own[axis], other[axis])};
        }
    }
}

static void compress(const double *dense, int length, struct sparse_row *row)
{
    for (int index = 0; index < length; index++)
        if (dense[index] != 0.0) {
            row->index[row->terms] = index;
            row->value[row->terms++] = dense[index];
        }
}

static void remove_direction(double *dense, const struct sparse_row *direction)
{
    double overlap = 0.0;
    for (int t = 0; t < direction->terms; t++)
        overlap += direction->value[t] * dense[direction->index[t]];
    for (int t = 0; t < direction->terms; t++)
        dense[direction->index[t]] -= overlap * direction->value[t];
}

/* Gram-Schmidt keeps the rows sparse, because rows of different parity share no weight. */
static void init_divergence(struct basis *basis)
{
    const int length = basis->dimensions * basis->modes;
    for (int r = 0; r < basis->divergence_modes; r++) {
        double dense[MAX_DIMENSIONS * MAX_MODES] = {0};
        const int *low = basis->degree[r];
        for (int axis = 0; axis < basis->dimensions; axis++) {
            int high[MAX_DIMENSIONS] = {low[0], low[1], low[2]};
            for (; high[0] + high[1] + high[2] < basis->order; high[axis]++)
                dense[axis * basis->modes + mode_of(basis, high)] =
                    legendre_derivative(high[axis], low[axis]);
        }
        compress(dense, length, &basis->divergence[r]);

        for (int pass = 0; pass < 2; pass++) /* the second pass removes the first's round-off */
            for (int earlier = 0; earlier < r; earlier++)
                remove_direction(dense, &basis->divergent_direction[earlier]);
        double square = 0.0;
        for (int index = 0; index < length; index++)
            square += dense[index] * dense[index];
        for (int index = 0; index < length; index++)
            dense[index] /= sqrt(square);
        compress(dense, length, &basis->divergent_direction[r]);
    }
}

static int count_points(int dimensions, int per_axis)
{
    int count = 1;
    for (int axis = 0; axis < dimensions; axis++)
        count *= per_axis;
    return count;
}

static void weigh_points(int dimensions, int per_axis, double *weights)
{
    for (int q = 0; per_axis > 0 && q < count_points(dimensions, per_axis); q++) {
        weights[q] = 1.0;
        for (int axis = 0, rest = q; axis < dimensions; axis++, rest /= per_axis)
            weights[q] *= gauss_point(per_axis, rest % per_axis).weight;
    }
}

void basis_init(struct basis *basis, int dimensions, int order)
{
    memset(basis, 0, sizeof *basis);
    basis->dimensions = dimensions;
    basis->order = order;
    basis->modes = MODE_COUNT(dimensions, order);
    basis->face_modes = MODE_COUNT(dimensions - 1, order);
    basis->face_slope_modes = MODE_COUNT(dimensions - 1, order - 1);
    basis->divergence_modes = MODE_COUNT(dimensions, order - 1);
    basis->subfaces = (1 << dimensions) / 2;
    basis->face_points = count_points(dimensions - 1, order);
    basis->points = count_points(dimensions, order);
    basis->face_slope_points = count_points(dimensions - 1, order - 1);
    basis->slope_points = count_points(dimensions, order - 1);
    basis->used_points = basis->points + 2 * dimensions * basis->face_points;

    list_degrees(dimensions, order, basis->degree);
    for (int m = 0; m < basis->modes; m++) {
        basis->peak[m] = 1.0;
        for (int axis = 0; axis < dimensions; axis++)
            basis->peak[m] *= LEGENDRE_AT_ONE[basis->degree[m][axis]];
    }
    weigh_points(dimensions, order, basis->point_weight);
    weigh_points(dimensions, order - 1, basis->slope_point_weight);
    init_faces(basis);
    init_divergence(basis);
    init_transfer(basis);
    init_smoothness(basis);
}
