#include "src/diagnostics/statistics/tables.h"

#include <inttypes.h>
#include <stdlib.h>

#include "src/diagnostics/spectra/spectrum.h"
#include "src/diagnostics/spectra/structure.h"
#include "src/diagnostics/statistics/bins.h"
#include "src/diagnostics/statistics/histograms.h"
#include "src/diagnostics/statistics/pdf.h"
#include "src/diagnostics/statistics/profiles.h"
#include "src/util/comm.h"

#define STAMP_NAMES "time,side_cells,order"

/* What every row says of the state. It is printed once. */
struct stamp {
    char text[80];
};

static struct stamp stamp_of(const struct solution *solution)
{
    const struct grid *grid = &solution->config->grid;
    struct stamp stamp;
    snprintf(stamp.text, sizeof stamp.text, "%.17g,%.0f,%" PRId64, solution->now.time,
             grid_longest_side(grid) / grid->base_size, solution->config->scheme.order);
    return stamp;
}

static void print_numbers(FILE *stream, const double *numbers, int64_t count)
{
    for (int64_t n = 0; n < count; n++)
        fprintf(stream, "%.17g,", numbers[n]);
}

void tables_print_spectrum(const struct solution *solution, FILE *stream)
{
    if (!config_has_spectra(solution->config))
        return;
    const struct spectrum spectrum = spectrum_measure(solution);
    const struct stamp stamp = stamp_of(solution);
    if (comm_is_root())
        fputs("k,velocity,compressive,kinetic,magnetic,waves," STAMP_NAMES
              ",density,kinetic_helicity,magnetic_helicity\n",
              stream);
    for (int64_t k = 0; comm_is_root() && k < spectrum.shells; k++) {
        fprintf(stream, "%" PRId64 ",", k);
        print_numbers(stream, spectrum.shell[k], SPECTRUM_DENSITY);
        fputs(stamp.text, stream);
        for (enum spectrum_column column = SPECTRUM_DENSITY; column < SPECTRUM_COLUMNS; column++)
            fprintf(stream, ",%.17g", spectrum.shell[k][column]);
        fputc('\n', stream);
    }
    free(spectrum.shell);
}

static void print_structure_names(FILE *stream, int vectors)
{
    fputs("axis,separation,", stream);
    for (int vector = 0; vector < vectors; vector++) {
        const char *name = vector ? "magnetic" : "velocity";
        for (int p = 1; p <= STRUCTURE_ORDERS; p++)
            fprintf(stream, "%s_longitudinal_%d,", name, p);
        fprintf(stream, "%s_longitudinal_signed_3,", name);
        for (int p = 1; p <= STRUCTURE_ORDERS; p++)
            fprintf(stream, "%s_transverse_%d,", name, p);
    }
    fputs(STAMP_NAMES "\n", stream);
}

void tables_print_structure(const struct solution *solution, FILE *stream)
{
    if (!statistics_has_structure(solution->config))
        return;
    const struct structure structure = structure_measure(solution);
    const int vectors = solution->scheme.equations.has_field ? 2 : 1;
    for (int64_t r = 0; comm_is_root() && r < structure.rows; r++) {
        const struct structure_row *row = &structure.row[r];
        if (r == 0)
            print_structure_names(stream, vectors);
        fprintf(stream, "%d,%.17g,", row->axis, row->separation);
        for (int vector = 0; vector < vectors; vector++) {
            print_numbers(stream, row->of[vector].longitudinal, STRUCTURE_MOMENTS);
            print_numbers(stream, row->of[vector].transverse, STRUCTURE_ORDERS);
        }
        fprintf(stream, "%s\n", stamp_of(solution).text);
    }
    free(structure.row);
}

void tables_print_pdf(struct solution *solution, FILE *stream)
{
    const struct pdf pdf = pdf_measure(solution);
    if (!comm_is_root())
        return;
    const struct stamp stamp = stamp_of(solution);
    fputs("ln_density,by_volume,by_mass," STAMP_NAMES "\n", stream);
    for (int bin = 0; bin < PDF_BINS; bin++)
        fprintf(stream, "%.17g,%.17g,%.17g,%s\n", pdf.start + (bin + 0.5) * pdf.width,
                pdf.by_volume[bin], pdf.by_mass[bin], stamp.text);
}

static void print_histogram(FILE *stream, const struct histogram *histogram,
                            const struct shares *shares, const struct stamp *stamp)
{
    const int64_t bins = histogram->bins;
    for (int64_t n = 0; n < histogram->count; n++) {
        for (int axis = 0; axis < histogram->axes; axis++)
            fprintf(stream, "%s,", histogram->fields.name[axis]);
        for (int axis = 0; axis < histogram->axes; axis++) {
            const struct span span = histogram->span[axis];
            const int64_t bin = axis ? n / (bins + 2) : n % (bins + 2);
            fprintf(stream, "%d,%.17g,%.17g,", span.is_log, bins_edge(span, bins, bin),
                    bins_edge(span, bins, bin + 1));
        }
        fprintf(stream, "%.17g,%.17g,%s\n", shares[n].volume, shares[n].mass, stamp->text);
    }
}

void tables_print_histograms(struct solution *solution, FILE *single, FILE *joint)
{
    const struct histograms histograms = histograms_measure(solution);
    const struct stamp stamp = stamp_of(solution);
    for (int h = 0; comm_is_root() && h < histograms.count; h++) {
        const struct histogram *histogram = &histograms.item[h];
        FILE *stream = histogram->axes == 1 ? single : joint;
        if (h == 0 || histogram->axes != histograms.item[h - 1].axes)
            fprintf(stream, "%s,volume,mass," STAMP_NAMES "\n",
                    histogram->axes == 1 ? "field,log,low,high"
                                         : "x_field,y_field,x_log,x_low,x_high,y_log,y_low,y_high");
        print_histogram(stream, histogram, histograms.shares + histogram->first, &stamp);
    }
    free(histograms.shares);
}

static void print_profile(const struct solution *solution, const struct listing *fields, int axis,
                          FILE *stream)
{
    const struct grid *grid = &solution->config->grid;
    const int64_t layers = statistics_layers(solution->config, axis);
    const int64_t count = (int64_t)fields->count * PROFILE_MOMENTS;
    if (layers == 0 || count == 0)
        return;
    double *profile = profile_measure(solution, fields, axis, layers);
    const struct stamp stamp = stamp_of(solution);
    const double thickness = (grid->upper[axis] - grid->lower[axis]) / (double)layers;
    for (int64_t layer = 0; stream && layer < layers; layer++) {
        fprintf(stream, "%d,%.17g,", axis, grid->lower[axis] + ((double)layer + 0.5) * thickness);
        print_numbers(stream, profile + layer * count, count);
        fprintf(stream, "%s\n", stamp.text);
    }
    free(profile);
}

void tables_print_profiles(const struct solution *solution, FILE *stream)
{
    const struct listing fields = statistics_listing(solution->config, LIST_PROFILES);
    stream = comm_is_root() ? stream : NULL;
    if (stream && fields.count > 0) {
        fputs("axis,position,", stream);
        for (int n = 0; n < fields.count; n++)
            fprintf(stream, "%s,%s_deviation,", fields.item[n].name[0], fields.item[n].name[0]);
        fputs(STAMP_NAMES "\n", stream);
    }
    for (int axis = 0; axis < solution->config->grid.dimensions; axis++)
        print_profile(solution, &fields, axis, stream);
}

void tables_measure_points(struct solution *solution)
{
    pdf_measure(solution);
    free(histograms_measure(solution).shares);
    tables_print_profiles(solution, NULL);
}
