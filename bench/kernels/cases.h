/* What is timed: the production kernels, on the cells of a real solver. */
#pragma once

#include "src/app/run/run.h"
#include "src/physics/cooling/sampled_curve.h"
#include "src/physics/driving/forcing_modes.h"

/* A solver with a smooth periodic state, and room for what the kernels write. */
struct fixture {
    struct config config;
    struct run run;
    struct forcing_modes modes; /* if it is driven */
    struct cooling_curve curve; /* if it cools */
    void *scratch;
};

struct kernel_case {
    const char *name;
    const char *settings; /* lines of a parameter file */
    int min_dimensions, min_order;

    /* Does the work of one batch of cells. With none, whole steps are timed. */
    void (*run)(struct fixture *fixture, int64_t batch);

    /* The numbers of each cell that it must read and write. */
    int64_t (*numbers)(const struct scheme *scheme);
};

extern const struct kernel_case KERNEL_CASES[];
extern const int KERNEL_CASE_COUNT;

/* What fixture->scratch must hold. */
enum { SCRATCH_BYTES = MAX_CHILDREN * sizeof(struct spare_batch) };

/* What a stage does to a batch of a smooth flow, for counting its flops. */
void kernel_case_stage(struct fixture *fixture, int64_t batch);
