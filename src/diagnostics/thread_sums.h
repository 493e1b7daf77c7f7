/* A table of exact sums, of which each thread fills its own copy. */
#pragma once

#include <omp.h>

#include "src/util/exact_sum.h"

struct thread_sums {
    int64_t count;
    int threads;
    struct exact_sum *sums; /* [thread][count] */
};

struct thread_sums thread_sums_begin(int64_t count);

static inline struct exact_sum *thread_sums_own(const struct thread_sums *table)
{
    return table->sums + omp_get_thread_num() * table->count;
}

/* Collective. Frees the table, and gives the totals over all ranks. The caller frees them. */
double *thread_sums_end(struct thread_sums *table);
