#include "src/util/pencils.h"

/* A message takes about as long to start as this many values take to travel. */
#define MESSAGE_COST 1000.0

static int64_t least_of(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static void cut(struct pencil *pencil, int axis, int64_t part, int64_t parts)
{
    pencil->first[axis] = part_start(pencil->size[axis], part, parts);
    pencil->size[axis] = part_start(pencil->size[axis], part + 1, parts) - pencil->first[axis];
}

struct pencil pencils_share(const struct pencils *pencils, enum pencil_kind kind, int64_t rank)
{
    if (rank >= pencils->columns * pencils->rows)
        return (struct pencil){0};
    const int64_t *points = pencils->points;
    struct pencil pencil = {
        .size = {kind == PENCIL_OF_SAMPLES ? points[0] : points[0] / 2 + 1, points[1], points[2]}};
    cut(&pencil, kind == PENCIL_Y || kind == PENCIL_Z ? 0 : 1, rank % pencils->columns,
        pencils->columns);
    cut(&pencil, kind == PENCIL_Z ? 1 : 2, rank / pencils->columns, pencils->rows);
    return pencil;
}

static double cost_of(const struct pencils *pencils)
{
    double cost = MESSAGE_COST * (double)(pencils->columns + pencils->rows);
    for (enum pencil_kind kind = PENCIL_X; kind <= PENCIL_Z; kind++) {
        const struct pencil fullest = pencils_share(pencils, kind, 0);
        cost += (double)fullest.size[0] * (double)fullest.size[1] * (double)fullest.size[2];
    }
    return cost;
}

struct pencils pencils_over(const int64_t points[3], int ranks)
{
    struct pencils tried = {{points[0], points[1], points[2]}, 1, 1}, best = tried;
    const int64_t most_columns = least_of(ranks, least_of(points[0] / 2 + 1, points[1]));
    double least_cost = INFINITY;
    for (; tried.columns <= most_columns; tried.columns++) {
        tried.rows = least_of(ranks / tried.columns, least_of(points[1], points[2]));
        if (cost_of(&tried) < least_cost) {
            least_cost = cost_of(&tried);
            best = tried;
        }
    }
    return best;
}
