#include "src/fft/fourier.h"

#include <fftw3.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "src/base/comm.h"

static int64_t pencils_along_x(const struct lattice *lattice)
{
    return lattice->points[0] / 2 + 1;
}

static int64_t all_pencils(const struct lattice *lattice)
{
    return lattice->plane_size / lattice->points[0] * pencils_along_x(lattice);
}

/* Aligned alike wherever it lies, as one plan needs. */
static void *new_buffer(int64_t doubles)
{
    double *buffer = try_allocate_batches(doubles * (int64_t)sizeof(double));
    if (!buffer)
        abort_run("out of memory for a spectrum; lower output.spectrum_samples");
    return buffer;
}

/* Gives the coefficients as [destination][plane][its pencil], and the count for each destination.
 */
static double complex *transform_planes(const struct lattice *lattice, const double *samples,
                                        int *counts)
{
    const int ranks = comm_size();
    const int64_t planes = lattice->end_plane - lattice->first_plane;
    const int64_t pencils = all_pencils(lattice);
    const int shape[] = {(int)lattice->points[1], (int)lattice->points[0]};
    for (int rank = 0; rank < ranks; rank++) {
        const int64_t count = planes * (lattice_share_start(pencils, rank + 1, ranks) -
                                        lattice_share_start(pencils, rank, ranks));
        counts[rank] = count > INT_MAX ? -1 : (int)count;
    }
    double complex *outgoing = allocate(planes * pencils, sizeof *outgoing);
    fftw_plan plan = NULL;
#pragma omp parallel if (planes > 1)
    {
        double *in = new_buffer(lattice->plane_size);
        double complex *out = new_buffer(2 * pencils);
#pragma omp single
        plan = fftw_plan_dft_r2c(lattice->dimensions - 1, shape + 3 - lattice->dimensions, in, out,
                                 FFTW_ESTIMATE);
#pragma omp for
        for (int64_t plane = 0; plane < planes; plane++) {
            memcpy(in, samples + plane * lattice->plane_size,
                   (size_t)lattice->plane_size * sizeof *in);
            fftw_execute_dft_r2c(plan, in, out);
            for (int rank = 0; rank < ranks; rank++) {
                const int64_t first = lattice_share_start(pencils, rank, ranks);
                const int64_t count = lattice_share_start(pencils, rank + 1, ranks) - first;
                memcpy(outgoing + first * planes + plane * count, out + first,
                       (size_t)count * sizeof *out);
            }
        }
        free(in);
        free(out);
    }
    fftw_destroy_plan(plan);
    return outgoing;
}

static void transform_pencils(const struct lattice *lattice, struct fourier fourier)
{
    const double share = 1.0 / ((double)lattice->planes * (double)lattice->plane_size);
    fftw_plan plan = NULL;
#pragma omp parallel
    {
        double complex *line = new_buffer(2 * lattice->planes);
#pragma omp single
        plan = fftw_plan_dft_1d((int)lattice->planes, line, line, FFTW_FORWARD, FFTW_ESTIMATE);
#pragma omp for
        for (int64_t pencil = 0; pencil < fourier.pencils; pencil++) {
            for (int64_t n = 0; n < lattice->planes; n++)
                line[n] = fourier.values[n * fourier.pencils + pencil];
            fftw_execute_dft(plan, line, line);
            for (int64_t n = 0; n < lattice->planes; n++)
                fourier.values[n * fourier.pencils + pencil] = share * line[n];
        }
        free(line);
    }
    fftw_destroy_plan(plan);
}

struct fourier fourier_transform(const struct lattice *lattice, double *samples)
{
    int *counts = allocate(comm_size(), sizeof *counts);
    double complex *outgoing = transform_planes(lattice, samples, counts);
    free(samples);
    int64_t received = 0;
    struct fourier fourier = {comm_deliver(outgoing, counts, sizeof *outgoing, &received),
                              lattice_share_start(all_pencils(lattice), comm_rank(), comm_size()),
                              0};
    fourier.pencils = received / lattice->planes;
    free(outgoing);
    free(counts);
    transform_pencils(lattice, fourier);
    return fourier;
}

int fourier_periods(const struct lattice *lattice, const struct fourier *fourier, int64_t n,
                    int64_t periods[MAX_DIMENSIONS])
{
    const int64_t pencil = fourier->first_pencil + n % fourier->pencils;
    periods[0] = pencil % pencils_along_x(lattice);
    periods[1] = pencil / pencils_along_x(lattice);
    periods[2] = 0;
    periods[lattice->dimensions - 1] = n / fourier->pencils;
    for (int axis = 1; axis < MAX_DIMENSIONS; axis++)
        periods[axis] -= 2 * periods[axis] > lattice->points[axis] ? lattice->points[axis] : 0;
    return periods[0] == 0 || 2 * periods[0] == lattice->points[0] ? 1 : 2;
}
