/* Follows one part of a block's plan. */
#pragma once

#include "src/dg/domain.h"

/* An array of the things that one kind of fetch asks for. */
struct fetch_space {
    const char *start;
    int64_t bytes; /* of each */
};

struct walk {
    const struct domain *domain;
    const struct stage_parameters *now;
    struct stage_parameters of_faces; /* the same, with each job's own lanes */
    const struct block *block;
    const struct stored *state;
    face_kernel *solve_faces;
    const struct stored *result; /* if set, its halo buffers are packed as their batches are done */

    /* If set, it is called every few batches, until it returns true. */
    bool (*poll)(void *);
    void *polled;

    struct fetch_space spaces[FETCH_KINDS];
    int64_t batch;
    struct cell_batch cells;
    int turns_done, jobs_done, last_turn, last_job;
    int arrivals_done, departures_done, fetches_done;
};

/* The late part must follow the early one, and only once the halo buffers have come. */
struct walk walk_begin(const struct domain *domain, const struct stage_parameters *now,
                       const struct block *block, enum block_part part, const struct stored *state,
                       face_kernel *solve_faces);

/* Solves the faces that one more batch needs, and gives that batch with them. It must be called
 * until it returns false. */
bool walk_next(struct walk *walk);
