#include "src/diagnostics/spectra/fourier.h"

#include <fftw3.h>
#include <stdlib.h>

#include "src/diagnostics/spectra/lines.h"
#include "src/util/abort.h"
#include "src/util/memory.h"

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
        void *in = lines_new_buffer(from.length * from.width);
        void *out = lines_new_buffer(to.length * to.width);
#pragma omp single
        plan = plan_line(&from, &to, sign, in, out);
#pragma omp for
        for (int64_t line = 0; line < count; line++) {
            lines_copy(&from, line, TO_BUFFER, 1.0, in);
            if (from.width == 1)
                fftw_execute_dft_r2c(plan, in, out);
            else if (to.width == 1)
                fftw_execute_dft_c2r(plan, in, out);
            else
                fftw_execute_dft(plan, in, out);
            lines_copy(&to, line, FROM_BUFFER, factor, out);
        }
        free(in);
        free(out);
    }
    fftw_destroy_plan(plan);
    free(from.values);
    return to;
}

double complex *fourier_transform(const struct pencils *pencils, double *samples)
{
    struct lines lines = lines_of(pencils, PENCIL_OF_SAMPLES, TEAM_ALONE);
    lines.values = samples;
    for (enum pencil_kind axis = PENCIL_X;
         !lines_are_elsewhere(pencils) && axis <= lines_last_axis(pencils); axis++) {
        const struct team before = team_before(pencils, axis);
        if (axis > PENCIL_X)
            lines = lines_transpose(lines, lines_of(pencils, axis, before), before);
        lines = transform_lines(lines, lines_of(pencils, axis, team_before(pencils, axis + 1)),
                                FFTW_FORWARD);
    }
    return (double complex *)lines.values;
}

double *fourier_invert(const struct pencils *pencils, double complex *coefficients)
{
    if (lines_are_elsewhere(pencils))
        return (double *)coefficients;
    struct lines lines = lines_of(pencils, lines_last_axis(pencils), TEAM_ALONE);
    lines.values = (double *)coefficients;
    for (enum pencil_kind axis = lines_last_axis(pencils); axis > PENCIL_X; axis--) {
        const struct team team = team_before(pencils, axis);
        lines = transform_lines(lines, lines_of(pencils, axis, team), FFTW_BACKWARD);
        lines = lines_transpose(lines, lines_of(pencils, axis - 1, team), team);
    }
    return transform_lines(lines, lines_of(pencils, PENCIL_OF_SAMPLES, TEAM_ALONE), FFTW_BACKWARD)
        .values;
}

int fourier_periods(const struct pencils *pencils, const struct pencil *pencil, int64_t n,
                    int64_t periods[3])
{
    for (int axis = 0; axis < 3; n /= pencil->size[axis++]) {
        periods[axis] = pencil->first[axis] + n % pencil->size[axis];
        periods[axis] -= 2 * periods[axis] > pencils->points[axis] ? pencils->points[axis] : 0;
    }
    return fourier_multiplicity(pencils, periods[0]);
}
