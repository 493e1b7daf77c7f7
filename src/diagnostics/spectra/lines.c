#include "src/diagnostics/spectra/lines.h"

#include <stdlib.h>

#include "src/util/comm.h"
#include "src/util/delivery.h"

struct team team_before(const struct pencils *pencils, enum pencil_kind axis)
{
    const int64_t column = comm_rank() % pencils->columns;
    if (axis == PENCIL_Y)
        return (struct team){pencils->columns, comm_rank() - column, 1};
    return axis == PENCIL_Z ? (struct team){pencils->rows, column, pencils->columns} : TEAM_ALONE;
}

struct lines lines_of(const struct pencils *pencils, enum pencil_kind kind, struct team team)
{
    const struct pencil pencil = pencils_share(pencils, kind, comm_rank());
    const bool is_real = kind == PENCIL_OF_SAMPLES;
    const int along = is_real ? 0 : (int)kind;
    struct lines lines = {pencil.size[along], team.size, 1, 1, is_real ? 1 : 2, NULL};
    for (int axis = 0; axis < 3; axis++) {
        lines.inner *= axis < along ? pencil.size[axis] : 1;
        lines.outer *= axis > along ? pencil.size[axis] : 1;
    }
    return lines;
}

static void copy_values(double *restrict to, int64_t to_stride, const double *restrict from,
                        int64_t from_stride, int64_t count, int width, double factor)
{
    for (int64_t n = 0; n < count; n++) {
        to[n * to_stride] = factor * from[n * from_stride];
        if (width == 2)
            to[n * to_stride + 1] = factor * from[n * from_stride + 1];
    }
}

void lines_copy(const struct lines *lines, int64_t line, enum direction direction, double factor,
                double *buffer)
{
    const int width = lines->width;
    const int64_t inner = line % lines->inner, outer = line / lines->inner;
    const int64_t stride = lines->inner * width;
    for (int64_t part = 0, first = 0, end = 0; part < lines->parts; part++, first = end) {
        end = part_start(lines->length, part + 1, lines->parts);
        double *piece =
            lines->values + (first * lines->outer + outer * (end - first)) * stride + inner * width;
        if (direction == TO_BUFFER)
            copy_values(buffer + first * width, width, piece, stride, end - first, width, factor);
        else
            copy_values(piece, stride, buffer + first * width, width, end - first, width, factor);
    }
}

double *lines_new_buffer(int64_t doubles)
{
    double *buffer = try_allocate_batches(doubles * (int64_t)sizeof(double));
    if (!buffer)
        abort_run("out of memory for a spectrum; lower output.spectrum_samples");
    return buffer;
}

static shipment_list list_bricks(const struct lines *lines, struct team team)
{
    shipment_list list = {0};
    for (int64_t part = 0; part < team.size; part++)
        delivery_add(&list, team.first + part * team.stride,
                     lines->inner * lines->outer *
                         (part_start(lines->length, part + 1, team.size) -
                          part_start(lines->length, part, team.size)));
    return list;
}

struct lines lines_transpose(struct lines from, struct lines to, struct team team)
{
    to.values = from.values;
    if (team.size == 1)
        return to;
    struct delivery delivery = {list_bricks(&from, team), list_bricks(&to, team)};
    to.values = delivery_whole(&delivery, from.values, 2 * sizeof(double));
    delivery_free(&delivery);
    free(from.values);
    return to;
}

enum pencil_kind lines_last_axis(const struct pencils *pencils)
{
    return pencils->points[2] > 1 ? PENCIL_Z : PENCIL_Y;
}

bool lines_are_elsewhere(const struct pencils *pencils)
{
    return comm_rank() >= pencils->columns * pencils->rows;
}

struct tour {
    const struct pencils *pencils;
    int64_t every;
    line_visitor *visit;
    void *context;
};

/* Beyond the first axis, a value is two samples that are neighbours along x. */
static void visit_line(const struct tour *tour, enum pencil_kind axis, const struct lines *lines,
                       int64_t number, const double *values, double *twice)
{
    const struct pencil pencil = pencils_share(tour->pencils, axis, comm_rank());
    struct sample_line line = {.axis = (int)axis, .length = lines->length, .values = twice};
    for (int a = 0; a < 3; a++)
        if (a != line.axis) {
            line.start[a] = pencil.first[a] + number % pencil.size[a];
            number /= pencil.size[a];
        }
    line.start[0] *= lines->width;
    for (int half = 0; half < lines->width; half++, line.start[0]++) {
        if (line.start[0] >= tour->pencils->points[0] ||
            (line.start[0] + line.start[1] + line.start[2]) % tour->every != 0)
            continue;
        for (int64_t n = 0; n < line.length; n++)
            twice[n] = twice[line.length + n] = values[n * lines->width + half];
        tour->visit(&line, tour->context);
    }
}

/* Frees the values of `from`. Gives them laid out for the next transpose, if there is one. */
static struct lines visit_axis(const struct tour *tour, enum pencil_kind axis, struct lines from)
{
    const int64_t count = from.inner * from.outer;
    struct lines to = lines_of(tour->pencils, axis, team_before(tour->pencils, axis + 1));
    const bool moves = axis == PENCIL_X || to.parts > 1 || from.parts > 1;
    const bool is_last = axis == lines_last_axis(tour->pencils);
    if (moves && !is_last)
        to.values = reallocate(NULL, count * to.length * to.width, sizeof(double));
#pragma omp parallel
    {
        double *values = allocate(to.length * to.width, sizeof *values);
        double *twice = lines_new_buffer(2 * from.length);
#pragma omp for
        for (int64_t line = 0; line < count; line++) {
            lines_copy(&from, line, TO_BUFFER, 1.0, values);
            visit_line(tour, axis, &from, line, values, twice);
            if (to.values)
                lines_copy(&to, line, FROM_BUFFER, 1.0, values);
        }
        free(values);
        free(twice);
    }
    if (moves || is_last)
        free(from.values);
    else
        to.values = from.values;
    return to;
}

void lines_visit(const struct pencils *pencils, double *samples, int64_t every, line_visitor *visit,
                 void *context)
{
    if (lines_are_elsewhere(pencils)) {
        free(samples);
        return;
    }
    const struct tour tour = {pencils, every, visit, context};
    struct lines lines = lines_of(pencils, PENCIL_OF_SAMPLES, TEAM_ALONE);
    lines.values = samples;
    lines = visit_axis(&tour, PENCIL_X, lines);
    for (enum pencil_kind axis = PENCIL_Y; axis <= lines_last_axis(pencils); axis++) {
        const struct team team = team_before(pencils, axis);
        lines =
            visit_axis(&tour, axis, lines_transpose(lines, lines_of(pencils, axis, team), team));
    }
}
