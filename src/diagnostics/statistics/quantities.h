/* The fields that PDFs, profiles and tracers can name, and their values at the Gauss points. */
#pragma once

#include "src/dg/solution.h"
#include "src/diagnostics/statistics/fields.h"
#include "src/params/statistics.h"

enum { MAX_QUANTITIES = 32 };

/* Start from {0}. */
struct quantities {
    int count;
    size_t offset[MAX_QUANTITIES];
};

/* Refuses a name in [statistics] or tracers.fields that is no field of this run's. */
bool quantities_check(const struct config *config, struct error *error);

/* Gives the place of a checked name, and adds it if it is new. */
int quantities_include(struct quantities *quantities, const struct config *config,
                       const char *name);

/* False for a field that is never negative. */
bool quantities_have_sign(const char *name);

/* Their values in any one gas. The first gives the `fields` that the second has to derive. */
struct fields quantities_fields(const struct quantities *quantities, const struct config *config);
void quantities_of_gas(const struct quantities *quantities, const struct fields *fields,
                       double gamma, struct lodestone_gas gas, double *values);

struct cell_values {
    struct leaf leaf;
    double volume; /* in base cells */
    double of[MAX_QUANTITIES][MAX_POINTS];
};

/* Any thread may call it. */
typedef void cell_visitor(const struct cell_values *cell, void *context);

/* Visits each of this rank's cells. */
void quantities_visit(const struct quantities *quantities, const struct solution *solution,
                      cell_visitor *visit, void *context);
