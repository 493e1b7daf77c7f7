#include "src/io/spectra.h"

#include <stdlib.h>

#include "src/diagnostics/statistics/tables.h"
#include "src/io/results.h"
#include "src/util/comm.h"
#include "src/util/files/commit.h"
#include "src/util/text.h"

/* A table with nothing in it has no file. */
static void save(const struct solution *solution, enum result_kind kind, int64_t number,
                 struct text *text, struct error *error)
{
    char *path = result_path(solution->config->output.directory,
                             (struct result){.kind = kind, .number = number});
    char *content = text_close(text);
    if (*content && !failed(error))
        files_write_text(path, content, error);
    free(content);
    free(path);
}

/* The first rank goes on measuring after a failure, since the others do. */
bool spectra_write(struct solution *solution, int64_t number, struct error *error)
{
    struct text text, joint;
    tables_print_spectrum(solution, text_open(&text));
    save(solution, RESULT_SPECTRUM, number, &text, error);
    tables_print_structure(solution, text_open(&text));
    save(solution, RESULT_STRUCTURE, number, &text, error);
    memory_give_back();
    tables_print_pdf(solution, text_open(&text));
    save(solution, RESULT_PDF, number, &text, error);
    tables_print_profiles(solution, text_open(&text));
    save(solution, RESULT_PROFILE, number, &text, error);
    tables_print_histograms(solution, text_open(&text), text_open(&joint));
    save(solution, RESULT_HISTOGRAM, number, &text, error);
    save(solution, RESULT_JOINT, number, &joint, error);
    return comm_agree(error);
}
