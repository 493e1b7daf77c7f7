#include "src/dg/rate_tail.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The leading bits of a positive double rise with it. */
enum { DROPPED_BITS = DBL_MANT_DIG - 1 - TAIL_BITS };

/* The sum of 2^40 cells still fits. */
#define DENSITY_UNIT 0x1p-14
#define MOST_DENSITY 0x1p8

static double low_edge(int64_t bin)
{
    const uint64_t bits = (uint64_t)bin << DROPPED_BITS;
    double edge = 0.0;
    memcpy(&edge, &bits, sizeof edge);
    return edge;
}

static void add_to_bin(struct rate_tail *tail, int64_t bin, struct tail_bin added)
{
    const int64_t rise = bin - tail->top;
    for (int64_t n = TAIL_BINS - 1; rise > 0 && n >= 0; n--)
        tail->bin[n] = n >= rise ? tail->bin[n - rise] : (struct tail_bin){0};
    tail->top = rise > 0 ? bin : tail->top;
    if (tail->top - bin < TAIL_BINS) {
        tail->bin[tail->top - bin].cells += added.cells;
        tail->bin[tail->top - bin].density += added.density;
    }
}

void rate_tail_add(struct rate_tail *tail, double rate, double density)
{
    uint64_t bits = 0;
    memcpy(&bits, &rate, sizeof bits);
    if (rate > 0.0 && density > 0.0)
        add_to_bin(
            tail, (int64_t)(bits >> DROPPED_BITS),
            (struct tail_bin){1, 1 + (int64_t)((density < MOST_DENSITY ? density : MOST_DENSITY) /
                                               DENSITY_UNIT)});
}

void rate_tail_merge(struct rate_tail *tail, const struct rate_tail *other)
{
    for (int64_t n = 0; n < TAIL_BINS; n++)
        if (other->bin[n].cells > 0)
            add_to_bin(tail, other->top - n, other->bin[n]);
}

static double energy_of(const struct rate_tail *tail, int64_t n)
{
    const double rate = low_edge(tail->top - n) / low_edge(tail->top);
    return (double)tail->bin[n].density * rate * rate;
}

/* Within a bin, the cells are taken to be spread evenly. */
double rate_tail_cut(const struct rate_tail *tail, double cells, double density,
                     double energy_fraction)
{
    double room[] = {cells, density / DENSITY_UNIT, 0.0};
    for (int64_t n = 0; n < TAIL_BINS; n++)
        room[2] += energy_fraction * energy_of(tail, n);
    for (int64_t n = 0; n < TAIL_BINS; n++) {
        const struct tail_bin bin = tail->bin[n];
        const double taken[] = {(double)bin.cells, (double)bin.density, energy_of(tail, n)};
        double share = 1.0;
        for (int i = 0; i < 3 && bin.cells > 0; room[i] -= taken[i], i++)
            share = fmin(share, room[i] / taken[i]);
        const double high = low_edge(tail->top - n + 1), low = low_edge(tail->top - n);
        if (share < 1.0)
            return high - share * (high - low);
    }
    return 0.0;
}
