#include "src/output/spectra.h"

#include <stdlib.h>

#include "src/analysis/pdf.h"
#include "src/analysis/spectrum.h"
#include "src/base/comm.h"
#include "src/base/text.h"
#include "src/files/files.h"
#include "src/files/table.h"
#include "src/output/results.h"

/* The first row comes after the names. */
static void print_row(FILE *stream, const struct column *columns, int count, int64_t row)
{
    for (int names = row == 0; names >= 0; names--) {
        char *line = table_line(columns, count, names);
        fputs(line, stream);
        free(line);
    }
}

static bool save(const struct solution *solution, struct result result, struct text *text,
                 struct error *error)
{
    char *path = result_path(solution->config->output.directory, result);
    char *content = text_close(text);
    if (comm_is_root())
        files_write_text(path, content, error);
    free(content);
    free(path);
    return comm_agree(error);
}

static bool write_spectrum(const struct solution *solution, int64_t number, struct error *error)
{
    const struct spectrum spectrum = spectrum_measure(solution);
    struct text text;
    FILE *stream = text_open(&text);
    for (int64_t k = 0; comm_is_root() && k < spectrum.shells; k++) {
        const double *shell = spectrum.shell[k];
        const struct column columns[] = {
            {"k", (double)k},
            {"velocity", shell[SPECTRUM_VELOCITY]},
            {"compressive", shell[SPECTRUM_COMPRESSIVE]},
            {"kinetic", shell[SPECTRUM_KINETIC]},
            {"magnetic", shell[SPECTRUM_MAGNETIC]},
            {"waves", shell[SPECTRUM_WAVES]},
            {"time", solution->now.time},
        };
        print_row(stream, columns, COUNT_OF(columns), k);
    }
    free(spectrum.shell);
    return save(solution, (struct result){.kind = RESULT_SPECTRUM, .number = number}, &text, error);
}

static bool write_pdf(struct solution *solution, int64_t number, struct error *error)
{
    const struct pdf pdf = pdf_measure(solution);
    struct text text;
    FILE *stream = text_open(&text);
    for (int bin = 0; bin < PDF_BINS; bin++) {
        const struct column columns[] = {
            {"ln_density", pdf.start + (bin + 0.5) * pdf.width},
            {"by_volume", pdf.by_volume[bin]},
            {"by_mass", pdf.by_mass[bin]},
            {"time", solution->now.time},
        };
        print_row(stream, columns, COUNT_OF(columns), bin);
    }
    return save(solution, (struct result){.kind = RESULT_PDF, .number = number}, &text, error);
}

bool spectra_write(struct solution *solution, int64_t number, struct error *error)
{
    return write_spectrum(solution, number, error) && write_pdf(solution, number, error);
}
