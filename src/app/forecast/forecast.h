/* What `check` says that a run will cost, as comments of a parameter file. One rank. */
#pragma once

#include "src/app/forecast/cell_costs.h"
#include "src/app/forecast/step_estimate.h"
#include "src/io/disk_estimate.h"

/* A refined run lies between its pinned cells alone and its most cells at the finest level. */
struct forecast {
    bool is_range;
    struct run_size size[2];
    struct disk_estimate disk[2];
    double stepping_fraction[2]; /* of a size's cells, that take each of its steps */
    bool has_likely;
    struct run_size likely[2]; /* the first size, with the fewest and the most steps */
};

struct forecast forecast_of(const struct solution *solution, const struct step_estimate *estimate);

void forecast_print_steps(const struct config *config, const struct step_estimate *estimate);
void forecast_print_disk(const struct config *config, const struct forecast *forecast);
void forecast_print_time(const struct forecast *forecast, const struct cell_costs *costs);
