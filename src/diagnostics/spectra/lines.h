/* The whole lines that a rank holds along one axis, and the transposes that lead to the next. */
#pragma once

#include <stdbool.h>

#include "src/util/pencils.h"

/* A pencil's values, as one brick for each of the ranks among which its lines are cut. Each brick
 * is [z][y][x], and is a message of a transpose just as it lies. */
struct lines {
    int64_t length, parts;
    int64_t inner, outer; /* lines across the faster axes, and across the slower ones */
    int width;            /* doubles in a value */
    double *values;
};

/* The ranks that a pencil swaps its values with. */
struct team {
    int64_t size, first, stride;
};

#define TEAM_ALONE ((struct team){1, 0, 1})

/* Of the transpose between an axis and the one before it. */
struct team team_before(const struct pencils *pencils, enum pencil_kind axis);

/* With no values yet. */
struct lines lines_of(const struct pencils *pencils, enum pencil_kind kind, struct team team);

enum direction { TO_BUFFER, FROM_BUFFER };

void lines_copy(const struct lines *lines, int64_t line, enum direction direction, double factor,
                double *buffer);

/* Aligned alike wherever it lies, so that vector code gives the same bits. The caller frees it. */
double *lines_new_buffer(int64_t doubles);

/* All of the team call this. Frees the values of `from`, and gives `to` with new ones. */
struct lines lines_transpose(struct lines from, struct lines to, struct team team);

enum pencil_kind lines_last_axis(const struct pencils *pencils);

/* Whether this rank holds none. */
bool lines_are_elsewhere(const struct pencils *pencils);

/* One line of samples across the periodic box. Its values come twice, one period after the other.
 */
struct sample_line {
    int axis;
    int64_t start[3], length;
    const double *values;
};

/* Any thread may call it. */
typedef void line_visitor(const struct sample_line *line, void *context);

/* Collective. Takes this rank's PENCIL_OF_SAMPLES and frees it. Each line along each axis is
 * visited by one rank, if the sum of its `start` is a multiple of `every`. */
void lines_visit(const struct pencils *pencils, double *samples, int64_t every, line_visitor *visit,
                 void *context);
