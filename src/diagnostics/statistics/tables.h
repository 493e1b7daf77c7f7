/* Measures the statistics, and prints them as CSV. */
#pragma once

#include "src/dg/solution.h"

/* Collective. Only the first rank prints, and nothing if the run does not ask for the table. */
void tables_print_spectrum(const struct solution *solution, FILE *stream);
void tables_print_structure(const struct solution *solution, FILE *stream);
void tables_print_pdf(struct solution *solution, FILE *stream);
void tables_print_histograms(struct solution *solution, FILE *single, FILE *joint);
void tables_print_profiles(const struct solution *solution, FILE *stream);

/* Collective. Does the work of the last three, for a timing. */
void tables_measure_points(struct solution *solution);
