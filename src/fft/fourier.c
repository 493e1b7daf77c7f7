#include "src/fft/fourier.h"

#include <fftw3.h>
#include <stdlib.h>

#include "src/base/comm.h"
#include "src/base/delivery.h"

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

static const struct team ALONE = {1, 0, 1};

/* Of the transpose between an axis and the one before it. */
static struct team team_before(const struct pencils *pencils, enum pencil_kind axis)
{
    const int64_t column = comm_rank() % pencils->columns;
    if (axis == PENCIL_Y)
        return (struct team){pencils->columns, comm_rank() - column, 1};
    return axis == PENCIL_Z ? (struct team){pencils->rows, column, pencils->columns} : ALONE;
}

/* With no values yet. */
static struct lines lines_of(const struct pencils *pencils, enum pencil_kind kind, struct team team)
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

enum direction { TO_BUFFER, FROM_BUFFER };

static void copy_line(const struct lines *lines, int64_t line, enum direction direction,
                      double factor, double *buffer)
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

/* Aligned alike wherever it lies, as one plan needs. */
static void *new_buffer(const struct lines *lines)
{
    double *buffer = try_allocate_batches(lines->length * lines->width * (int64_t)sizeof(double));
    if (!buffer)
        abort_run("out of memory for a spectrum; lower output.spectrum_samples");
    return buffer;
}

static fftw_plan plan_line(const struct lines *from, const struct lines *to, int sign, void *in,
                           void *out)
{
    fftw_plan plan =
        from->width == 1 ? fftw_plan_dft_r2c_1d((int)from->length, in, out, FFTW_ESTIMATE)
        : to->width == 1 ? fftw_plan_dft_c2r_1d((int)to->length, in, out, FFTW_ESTIMATE)
                         : fftw_plan_dft_1d((int)to->length, in, out, sign, FFTW_ESTIMATE);
    if (!plan)
        abort_run("FFTW could not plan a transform");
    return plan;
}

/* Frees the values of `from`, and gives `to` with new ones. */
static struct lines transform_lines(struct lines from, struct lines to, int sign)
{
    const int64_t count = from.inner * from.outer;
    const double factor = sign == FFTW_FORWARD ? 1.0 / (double)from.length : 1.0;
    to.values = reallocate(NULL, count * to.length * to.width, sizeof(double));
    fftw_plan plan = NULL;
#pragma omp parallel
    {
        void *in = new_buffer(&from), *out = new_buffer(&to);
#pragma omp single
        plan = plan_line(&from, &to, sign, in, out);
#pragma omp for
        for (int64_t line = 0; line < count; line++) {
            copy_line(&from, line, TO_BUFFER, 1.0, in);
            if (from.width == 1)
                fftw_execute_dft_r2c(plan, in, out);
            else if (to.width == 1)
                fftw_execute_dft_c2r(plan, in, out);
            else
                fftw_execute_dft(plan, in, out);
            copy_line(&to, line, FROM_BUFFER, factor, out);
        }
        free(in);
        free(out);
    }
    fftw_destroy_plan(plan);
    free(from.values);
    return to;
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

/* Frees the values of `from`, and gives `to` with new ones. */
static struct lines transpose(struct lines from, struct lines to, struct team team)
{
    to.values = from.values;
    if (team.size == 1)
        return to;
    struct delivery delivery = {list_bricks(&from, team), list_bricks(&to, team)};
    to.values = delivery_whole(&delivery, from.values, sizeof(double complex));
    delivery_free(&delivery);
    free(from.values);
    return to;
}

static enum pencil_kind last_axis(const struct pencils *pencils)
{
    return pencils->points[2] > 1 ? PENCIL_Z : PENCIL_Y;
}

static bool is_idle(const struct pencils *pencils)
{
    return comm_rank() >= pencils->columns * pencils->rows;
}

double complex *fourier_transform(const struct pencils *pencils, double *samples)
{
    struct lines lines = lines_of(pencils, PENCIL_OF_SAMPLES, ALONE);
    lines.values = samples;
    for (enum pencil_kind axis = PENCIL_X; !is_idle(pencils) && axis <= last_axis(pencils);
         axis++) {
        const struct team before = team_before(pencils, axis);
        if (axis > PENCIL_X)
            lines = transpose(lines, lines_of(pencils, axis, before), before);
        lines = transform_lines(lines, lines_of(pencils, axis, team_before(pencils, axis + 1)),
                                FFTW_FORWARD);
    }
    return (double complex *)lines.values;
}

double *fourier_invert(const struct pencils *pencils, double complex *coefficients)
{
    if (is_idle(pencils))
        return (double *)coefficients;
    struct lines lines = lines_of(pencils, last_axis(pencils), ALONE);
    lines.values = (double *)coefficients;
    for (enum pencil_kind axis = last_axis(pencils); axis > PENCIL_X; axis--) {
        const struct team team = team_before(pencils, axis);
        lines = transform_lines(lines, lines_of(pencils, axis, team), FFTW_BACKWARD);
        lines = transpose(lines, lines_of(pencils, axis - 1, team), team);
    }
    return transform_lines(lines, lines_of(pencils, PENCIL_OF_SAMPLES, ALONE), FFTW_BACKWARD)
        .values;
}

int fourier_periods(const struct pencils *pencils, const struct pencil *pencil, int64_t n,
                    int64_t periods[3])
{
    for (int axis = 0; axis < 3; n /= pencil->size[axis++]) {
        periods[axis] = pencil->first[axis] + n % pencil->size[axis];
        periods[axis] -= 2 * periods[axis] > pencils->points[axis] ? pencils->points[axis] : 0;
    }
    return periods[0] == 0 || 2 * periods[0] == pencils->points[0] ? 1 : 2;
}
