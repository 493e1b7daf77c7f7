/* Optically thin cooling and heating. kernels/terms/cooling.c says how it joins a step. */
#include <omp.h>
#include <stdlib.h>

#include "src/limiters/dual_energy.h"
#include "src/params/differences.h"
#include "src/params/key_table.h"
#include "src/physics/cooling/curve.h"
#include "src/physics/cooling/onset.h"
#include "src/physics/cooling/sampled_curve.h"
#include "src/physics/term.h"
#include "src/problems/gas.h"
#include "src/util/abort.h"
#include "src/util/exact_sum.h"
#include "src/util/machine/machine.h"
#include "src/util/machine/phases.h"

extern const struct physics_keys keys_cooling;

enum { CACHE_LINE = 64 };

/* How a cell has left the curve. */
enum { FROZEN = 1, TOO_HOT };

struct tally {
    struct exact_sum energy;
    char own_cache_line[CACHE_LINE];
};

struct cooling_term {
    struct cooling_curve curve;
    struct cooling_onset onset;
    struct error fault;
    struct tally total; /* of this rank */

    /* Of the step under way. */
    struct tally *of_thread;
    struct stored *head_starts;
    bool *has_head_start; /* [batch] */
    int64_t capacity;     /* batches that those two have room for */
};

static bool is_on(const struct solution *solution)
{
    return config_cools(solution->config);
}

static bool heats(const struct solution *solution)
{
    return solution->config->cooling.heating > 0.0;
}

/* A state that is only being sampled has neither its formulas nor its table. */
static void start(void *self, struct solution *solution)
{
    struct cooling_term *term = self;
    const struct config *config = solution->config;
    term->of_thread = allocate(machine_threads(), sizeof *term->of_thread);
    if (!solution->setup.formulas || (*config->cooling.table && !config->cooling.rows))
        return;
    cooling_curve_sample(&term->curve, solution, &term->fault);
    if (!failed(&term->fault))
        term->onset = cooling_onset_find(solution, term->curve.for_kernels);
}

static bool has_started(const void *self, struct error *error)
{
    const struct error *fault = &((const struct cooling_term *)self)->fault;
    return !failed(fault) || fail(error, fault->status, "%s", fault->message);
}

static void free_term(void *self)
{
    struct cooling_term *term = self;
    cooling_curve_free(&term->curve);
    free(term->of_thread);
    free(term->head_starts);
    free(term->has_head_start);
}

static bool cools_alike(const struct config *before, const struct config *after)
{
    difference_list differences = differences_between(before, after);
    bool is_alike = true;
    for (int64_t n = 0; n < differences.count; n++)
        is_alike &= !strstr(differences.items[n].key, "cooling.") &&
                    !strstr(differences.items[n].key, "constants.");
    differences_free(&differences);
    return is_alike;
}

/* A resume that changes the cooling is a new onset. */
static void archive_term(void *self, const struct solution *solution,
                         const struct config *written_with, struct archive *archive)
{
    struct cooling_term *term = self;
    if (!config_cools(written_with) && !archive_has(archive, "cooled_digits"))
        return;
    archive_exact_sums(archive, "cooled_digits", &term->total.energy, 1);
    if (!archive_has(archive, "cooling_onset") || !cools_alike(written_with, solution->config))
        return;
    double onset[] = {term->onset.time, term->onset.first_step};
    archive_reals(archive, "cooling_onset", onset, COUNT_OF(onset));
    archive_expect(archive, isfinite(onset[0]) && is_possible_amount(onset[1]));
    term->onset = (struct cooling_onset){onset[0], onset[1]};
}

static struct step_limit longest_step(const void *self, struct solution *solution)
{
    const struct cooling_term *term = self;
    return (struct step_limit){.length =
                                   cooling_onset_longest_step(term->onset, solution->now.time),
                               .cause = "the onset of cooling",
                               .will_grow = true};
}

static struct stored *head_start_of(const struct cooling_term *term, const struct domain *domain,
                                    int64_t batch)
{
    return storage_at(domain->scheme, term->head_starts,
                      batch * cooling_head_start_size(domain->scheme) * domain->layout.lanes);
}

/* Unless it is inlined, GCC takes it for idle and drops it. */
__attribute__((always_inline)) static inline void prefetch_between(const void *start,
                                                                   const void *end)
{
    for (const char *at = start; at < (const char *)end; at += CACHE_LINE)
        __builtin_prefetch(at, 0, 2);
}

static void find_head_start(const struct cooling_term *term, const struct domain *domain,
                            int64_t batch, const struct stored *coefficients)
{
    domain->kernels->start_cooling(domain->scheme, &term->curve.for_kernels, coefficients,
                                   head_start_of(term, domain, batch));
    term->has_head_start[batch] = true;
}

static double stiffness(const void *self, const struct solution *solution, const double *means)
{
    const struct lodestone_gas gas = gas_from_conserved(&solution->scheme, means);
    return cooling_curve_stiffness(&((const struct cooling_term *)self)->curve, &solution->scheme,
                                   gas.rho, gas.pressure / gas.rho);
}

static void begin_attempt(void *self, const struct sync_point *start)
{
    (void)start;
    struct cooling_term *term = self;
    memset(term->of_thread, 0, (size_t)machine_threads() * sizeof *term->of_thread);
}

static void begin_step(void *self, const struct solution *solution, double length)
{
    struct cooling_term *term = self;
    if (term->capacity != solution->capacity || !term->head_starts) {
        const int64_t batches = solution->capacity + 1; /* the last prefetches one more */
        const int64_t numbers =
            batches * cooling_head_start_size(&solution->scheme) * solution->domain.layout.lanes;
        free(term->head_starts);
        term->head_starts = try_allocate_batches(storage_bytes(&solution->scheme, numbers));
        if (!term->head_starts)
            abort_run("out of memory for the cooling");
        term->has_head_start = reallocate(term->has_head_start, batches, sizeof(bool));
        term->capacity = solution->capacity;
    }
    memset(term->has_head_start, 0, (size_t)solution->domain.batches * sizeof(bool));
    term->curve.for_kernels.length = length;
    if (!config_diffuses(solution->config) || length == 0.0)
        return;

    /* Super-steps may come before the stages. A head start from after them is of first order. */
    const struct domain *domain = &solution->domain;
#pragma omp parallel for
    for (int64_t batch = 0; batch < domain->batches; batch++)
        find_head_start(term, domain, batch, storage_batch(domain, solution->registers[0], batch));
}

/* Otherwise the first stage finds the head start, while the batch is in cache. A probe has no
 * length. */
static void add_rate(const void *self, const struct term_batch *batch)
{
    const struct cooling_term *term = self;
    const struct domain *domain = &batch->solution->domain;
    if (batch->length == 0.0)
        return;
    const struct cooling *cooling = &term->curve.for_kernels;
    struct stored *head_start = head_start_of(term, domain, batch->batch);
    prefetch_between(head_start_of(term, domain, batch->batch + 1),
                     head_start_of(term, domain, batch->batch + 2));
    if (!term->has_head_start[batch->batch])
        find_head_start(term, domain, batch->batch, batch->cells->coefficients);
    domain->kernels->add_cooling(domain->scheme, cooling, batch->cells->cell_size, head_start,
                                 batch->rates);
}

static enum term_change plan_change(void *self, struct solution *solution,
                                    const struct stored *result, double length)
{
    (void)self, (void)solution, (void)result;
    phase_enter(PHASE_UPDATE);
    return length > 0.0 ? CHANGES_ANYTHING : CHANGES_NOTHING;
}

static void finish(const void *self, const struct solution *solution, int64_t batch,
                   struct stored *coefficients, struct step_reduction *found)
{
    const struct cooling_term *term = self;
    const struct domain *domain = &solution->domain;
    struct cooled_cells cooled;
    prefetch_between(head_start_of(term, domain, batch + 1),
                     head_start_of(term, domain, batch + 2));
    if (batch + 1 < domain->batches)
        prefetch_between(storage_batch(domain, coefficients, 1),
                         storage_batch(domain, coefficients, 2));
    domain->kernels->finish_cooling(domain->scheme, &term->curve.for_kernels,
                                    storage_batch(domain, solution->registers[0], batch),
                                    head_start_of(term, domain, batch), coefficients, &cooled);
    struct tally *tally = &term->of_thread[omp_get_thread_num()];
    const double *sizes = domain_cell_sizes(domain, batch);
    unsigned chilled = 0;
    for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++) {
        double energy = cooled.energy[lane];
        const double pressure =
            cooled.temperature[lane] * storage_get(domain->scheme, coefficients, lane, RHO);
        chilled |= (unsigned)((domain->scheme->eos.gamma - 1.0) * energy > pressure) << lane;
        for (int axis = 0; axis < domain->scheme->basis.dimensions; axis++)
            energy *= sizes[lane];
        exact_sum_add(&tally->energy, energy);
        const struct leaf cell = domain->mesh.leaves[batch * domain->layout.lanes + lane];
        if (cooled.temperature[lane] > term->curve.most_temperature)
            reduction_note(&found->of_physics[physics_number(&keys_cooling)], TOO_HOT, cell);
        else if (cooled.temperature[lane] < term->curve.frozen_temperature && energy > 0.0)
            reduction_note(&found->of_physics[physics_number(&keys_cooling)], FROZEN, cell);
    }
    found->cold_cells += dual_energy_count_chilled(solution, batch, chilled, coefficients);
}

static void accept(void *self, struct solution *solution, const struct step_reduction *found)
{
    (void)solution, (void)found;
    struct cooling_term *term = self;
    for (int thread = 0; thread < machine_threads(); thread++)
        exact_sum_merge(&term->total.energy, &term->of_thread[thread].energy);
}

static bool may_go_on(const void *self, const struct solution *solution,
                      const struct step_reduction *found, struct error *error)
{
    const struct config *config = solution->config;
    const struct cooling_curve *curve = &((const struct cooling_term *)self)->curve;
    const char *name = config->cooling.rows ? "cooling.table" : "the cooling curve";
    const struct extreme off_curve = found->of_physics[physics_number(&keys_cooling)];
    const bool is_hot = off_curve.value == TOO_HOT;
    if (off_curve.value == 0.0)
        return true;
    if (is_hot)
        fail(error, STATUS_SOLUTION_FAILED, "gas has passed T = %.4g, beyond the end of %s,",
             curve->most_temperature / cooling_factors(config).temperature, name);
    else
        fail(error, STATUS_SOLUTION_FAILED, "gas has cooled to T = 0");
    solution_append_place(solution, off_curve.cell, error);
    error_append(error, !is_hot                ? "; set cooling.min_temperature"
                        : config->cooling.rows ? "; add rows to the table, and resume with "
                                                 "cooling.table_checksum=auto"
                                               : "; make cooling.lambda finite there");
    return false;
}

/* What the cells would have gained, had they been left to themselves. */
static void add_heating(const void *self, const struct solution *solution,
                        const struct boundary_batch *batch, const struct open_step *step,
                        struct stored *heating)
{
    (void)batch;
    const struct cooling_term *term = self;
    const struct domain *domain = &solution->domain;
    const struct scheme *scheme = domain->scheme;
    struct spare_batch room;
    struct stored *after = memcpy(&room, step->before, storage_batch_bytes(domain));
    struct cooled_cells cooled;
    domain->kernels->finish_cooling(scheme, &term->curve.for_kernels, NULL, NULL, after, &cooled);
    const int64_t row = scheme_energy_row(scheme);
    const int64_t per_row = (int64_t)scheme->basis.modes * domain->layout.lanes;
    for (int64_t n = row * per_row; n < (row + 1) * per_row; n++) {
        const double gain =
            storage_get(scheme, after, n, row) - storage_get(scheme, step->before, n, row);
        storage_put(scheme, heating, n, row, storage_get(scheme, heating, n, row) + gain);
    }
}

static int name_columns(const struct solution *solution, const char **names)
{
    (void)solution;
    names[0] = "cooled_energy";
    return 1;
}

static void measure(const void *self, struct solution *solution, double *values)
{
    (void)solution;
    exact_sum_totals(&((const struct cooling_term *)self)->total.energy, 1, values);
}

const struct term term_cooling = {
    .size = sizeof(struct cooling_term),
    .is_on = is_on,
    .start = start,
    .has_started = has_started,
    .free = free_term,
    .archive = archive_term,
    .longest_step = longest_step,
    .may_quicken = heats,
    .is_local = term_is_always_local,
    .stiffness = stiffness,
    .begin_attempt = begin_attempt,
    .begin_step = begin_step,
    .add_rate = add_rate,
    .plan_change = plan_change,
    .change = finish,
    .accept = accept,
    .may_go_on = may_go_on,
    .add_heating = add_heating,
    .name_columns = name_columns,
    .measure = measure,
};
