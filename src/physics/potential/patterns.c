#include "src/physics/potential/patterns.h"

#include "src/dg/storage.h"
#include "src/util/abort.h"
#include "src/util/machine/phases.h"

enum { BATCHES_WORTH_THREADS = 16 };

struct record {
    struct leaf leaf;
    double result[MAX_GRADIENT_SIZE];
};

bool projector_find(struct projector *projector, struct leaf leaf, double time, double *result)
{
    const struct gradient_rule *rule = &projector->rule;
    if (projector->changes)
        return gradient_project(rule, leaf, time, result);
    const size_t bytes = (size_t)rule->size * sizeof *result;
    struct record made;
    made.leaf = leaf_like(rule->setup->grid, leaf, rule->axes);
    const char *kept = memo_find(&projector->cells, &made.leaf, sizeof leaf);
    const bool is_finite = kept || gradient_project(rule, made.leaf, 0.0, made.result);
    if (!kept && is_finite)
        memo_add(&projector->cells, &made, sizeof leaf, sizeof leaf + bytes);
    memcpy(result, kept ? (const void *)(kept + sizeof leaf) : made.result, bytes);
    return is_finite;
}

/* On dx times the acceleration. */
static double bound_of(const struct basis *basis, const double *result, int size)
{
    double squared = 0.0;
    for (int first = basis->modes; first < size; first += basis->modes) {
        double sum = 0.0;
        for (int m = 0; m < basis->modes; m++)
            sum += basis->peak[m] * fabs(result[first + m]);
        squared += sum * sum;
    }
    return sqrt(squared);
}

static void note_fault(const struct grid *grid, struct leaf leaf, double time, struct error *fault)
{
    double centre[MAX_DIMENSIONS];
    leaf_centre(grid, leaf, centre);
    fail(fault, STATUS_SOLUTION_FAILED,
         "gravity.potential is not finite at t = %.10g, in the cell at", time);
    for (int axis = 0; axis < grid->dimensions; axis++)
        error_append(fault, "%s %c = %.6g", axis ? "," : "", "xyz"[axis], centre[axis]);
}

void patterns_fill(struct patterns *patterns, struct projector *projector,
                   const struct domain *domain, double time)
{
    const struct scheme *scheme = domain->scheme;
    const struct mesh *mesh = &domain->mesh;
    const int64_t size = patterns_batch_size(projector, domain);
    if (patterns->batches && (patterns->time == time || !projector->changes))
        return;
    phase_enter(PHASE_GRAVITY);
    if (!patterns->batches) /* a stage prefetches one more */
        patterns->batches =
            try_allocate_batches(storage_bytes(scheme, (domain->batches + 1) * size));
    if (!patterns->batches)
        abort_run("out of memory for gravity.potential");
    double most = 0.0;
    int64_t first_fault = mesh->count;
#pragma omp parallel for reduction(max                                                             \
                                   : most)                                                         \
    reduction(min                                                                                  \
              : first_fault) if (domain->batches > BATCHES_WORTH_THREADS)
    for (int64_t batch = 0; batch < domain->batches; batch++)
        for (int lane = 0; lane < domain->layout.lanes; lane++) {
            const int64_t cell = layout_cell_in_lane(domain->layout, mesh->count, batch, lane);
            double result[MAX_GRADIENT_SIZE];
            if (!projector_find(projector, mesh->leaves[cell], time, result) && cell < first_fault)
                first_fault = cell;
            gradient_put(&projector->rule, domain, result, lane,
                         storage_at(scheme, patterns->batches, batch * size));
            most = fmax(most, bound_of(&scheme->basis, result, projector->rule.size) /
                                  domain->cell_size[cell]);
        }
    patterns->time = time;
    patterns->most = most;
    if (first_fault < mesh->count && !failed(&projector->fault))
        note_fault(&mesh->grid, mesh->leaves[first_fault], time, &projector->fault);
}
