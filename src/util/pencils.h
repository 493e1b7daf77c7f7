/* How ranks share a brick of points for a Fourier transform. Each holds a pencil: a bundle of whole
 * lines along one axis. The ranks form a table. Going from x to y swaps points within each of its
 * rows, and going from y to z within each of its columns. None of this sends a message. */
#pragma once

#include <math.h>
#include <stdint.h>

struct pencils {
    int64_t points[3];
    int64_t columns, rows; /* rank = row * columns + column; any later ranks hold nothing */
};

/* The first three are the axis of the lines. Their x counts the periods that are not negative. */
enum pencil_kind { PENCIL_X, PENCIL_Y, PENCIL_Z, PENCIL_OF_SAMPLES };

struct pencil {
    int64_t first[3], size[3];
};

/* Chooses the table that leaves the fullest rank little to hold, and few peers. */
struct pencils pencils_over(const int64_t points[3], int ranks);

/* No pencil is larger than the first rank's. */
struct pencil pencils_share(const struct pencils *pencils, enum pencil_kind kind, int64_t rank);

static inline int64_t pencil_points(struct pencil pencil)
{
    return pencil.size[0] * pencil.size[1] * pencil.size[2];
}

/* The shells of unit width that cover all wave vectors, in periods per longest side. */
static inline int64_t shells_of_points(int64_t longest, int dimensions)
{
    return (int64_t)(0.5 * (double)longest * sqrt(dimensions) + 0.501) + 1;
}

/* Where one of the equal parts of `total` things begins, and which part holds a thing. */
static inline int64_t part_start(int64_t total, int64_t part, int64_t parts)
{
    return (total * part + parts - 1) / parts;
}

static inline int64_t part_holding(int64_t total, int64_t thing, int64_t parts)
{
    return thing * parts / total;
}
