#include "src/physics/self_gravity/poisson/modes.h"

#include <string.h>

void modes_from_points(const struct basis *basis, const double *values, double *modes)
{
    struct gauss_point rule[MAX_ORDER] = {0};
    for (int q = 0; q < basis->order; q++)
        rule[q] = gauss_point(basis->order, q);
    memset(modes, 0, (size_t)basis->modes * sizeof *modes);
    for (int q = 0, n = basis->order; q < basis->points; q++) {
        const double *x = rule[q % n].phi, *y = rule[q / n % n].phi, *z = rule[q / n / n].phi;
        const double value = basis->point_weight[q] * values[q];
        for (int m = 0; value != 0.0 && m < basis->modes; m++)
            modes[m] +=
                value * x[basis->degree[m][0]] * y[basis->degree[m][1]] * z[basis->degree[m][2]];
    }
}

void derivative_init(struct derivative *derivative, const struct basis *basis, int axis)
{
    derivative->count = 0;
    for (int m = 1; m < basis->modes; m++) {
        int lower[MAX_DIMENSIONS];
        memcpy(lower, basis->degree[m], sizeof lower);
        for (lower[axis]--; lower[axis] >= 0; lower[axis] -= 2)
            derivative->terms[derivative->count++] = (struct derivative_term){
                mode_index(basis->dimensions, lower[0], lower[1], lower[2]), m,
                2.0 * legendre_derivative(basis->degree[m][axis], lower[axis])};
    }
}

double modes_times_derivative(const struct derivative *derivative, const double *one,
                              const double *other)
{
    double sum = 0.0;
    for (const struct derivative_term *t = derivative->terms;
         t < derivative->terms + derivative->count; t++)
        sum += t->factor * one[t->to] * other[t->from];
    return sum;
}
