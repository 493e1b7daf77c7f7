#include "src/diagnostics/thread_sums.h"

#include <stdlib.h>

#include "src/util/memory.h"

struct thread_sums thread_sums_begin(int64_t count)
{
    const int threads = omp_get_max_threads();
    return (struct thread_sums){count, threads,
                                allocate(threads * count, sizeof(struct exact_sum))};
}

double *thread_sums_end(struct thread_sums *table)
{
    struct exact_sum *sums = table->sums;
#pragma omp parallel for
    for (int64_t n = 0; n < table->count; n++)
        for (int thread = 1; thread < table->threads; thread++)
            exact_sum_merge(&sums[n], &sums[thread * table->count + n]);
    double *totals = exact_sum_table_totals(sums, table->count);
    free(sums);
    *table = (struct thread_sums){0};
    return totals;
}
