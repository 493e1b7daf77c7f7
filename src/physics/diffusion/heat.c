#include "src/physics/diffusion/heat.h"
#include "src/dg/blocks.h"
#include "src/physics/diffusion/ambipolar_rates.h"

#include <stdlib.h>

static bool is_on(const struct solution *solution)
{
    return config_diffuses(solution->config);
}

static void free_heat(void *self)
{
    free(((struct heat *)self)->of_step);
}

static void archive_heat(void *self, const struct solution *solution,
                         const struct config *written_with, struct archive *archive)
{
    (void)written_with;
    struct heat *heat = self;
    if (!config_dissipates(solution->config) || !archive_has(archive, "heat_digits"))
        return;
    /* Old files have another heat in the third place. */
    struct exact_sum sums[3] = {heat->totals[HEATING_VISCOUS], heat->totals[HEATING_OHMIC]};
    archive_exact_sums(archive, "heat_digits", sums, COUNT_OF(sums));
    heat->totals[HEATING_VISCOUS] = sums[0];
    heat->totals[HEATING_OHMIC] = sums[1];
    if (config_has_ambipolar(solution->config) && archive_has(archive, "ambipolar_digits"))
        archive_exact_sums(archive, "ambipolar_digits", &heat->totals[HEATING_AMBIPOLAR], 1);
}

static void start(void *self, struct solution *solution)
{
    ((struct heat *)self)->ambipolar = &solution->scheme.diffusion.ambipolar;
}

/* It only finds the rates. The limit follows from them, once the kind of step is chosen. */
static struct step_limit longest_step(const void *self, struct solution *solution)
{
    (void)self;
    if (config_has_ambipolar(solution->config))
        ambipolar_find_rates(solution);
    return (struct step_limit){.length = INFINITY};
}

static double *of_batch(const struct heat *heat, const struct domain *domain, int64_t batch)
{
    return heat->of_step + batch * HEATINGS * domain->layout.lanes;
}

static void begin_attempt(void *self, const struct sync_point *start)
{
    (void)start;
    struct heat *heat = self;
    memset(heat->of_attempt, 0, sizeof heat->of_attempt);
}

static void begin_step(void *self, const struct solution *solution, double length)
{
    (void)length;
    struct heat *heat = self;
    const struct domain *domain = &solution->domain;
    const int64_t count = domain->batches * HEATINGS * domain->layout.lanes;
    if (!config_dissipates(solution->config))
        return;
    if (config_has_ambipolar(solution->config))
        ambipolar_set_ceiling(heat->ambipolar, solution);
    if (heat->batches < domain->batches) {
        free(heat->of_step);
        heat->of_step = reallocate(NULL, count, sizeof(double));
        heat->batches = domain->batches;
    }
#pragma omp parallel for if (count > 100000)
    for (int64_t n = 0; n < count; n++)
        heat->of_step[n] = 0.0;
}

struct summing {
    struct heat *heat;
    const struct domain *domain;
};

static void sum_block(const struct block *block, void *context)
{
    const struct summing *summing = context;
    const struct domain *domain = summing->domain;
    const int lanes = domain->layout.lanes;
    const int heatings =
        domain->scheme->diffusion.ambipolar.coefficient > 0.0 ? HEATINGS : HEATING_AMBIPOLAR;
    struct exact_sum sums[HEATINGS] = {0};
    for (int64_t batch = block->first_batch; batch < block->first_batch + block->batches; batch++)
        for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++) {
            exact_sum_add_each(sums, heatings, of_batch(summing->heat, domain, batch) + lane, lanes,
                               grid_cell_volume(&domain->mesh.grid,
                                                domain->mesh.leaves[batch * lanes + lane].level));
        }
#pragma omp critical(lodestone_merge)
    for (int n = 0; n < HEATINGS; n++)
        exact_sum_merge(&summing->heat->of_attempt[n], &sums[n]);
}

static enum term_change add_up(void *self, struct solution *solution, const struct stored *result,
                               double length)
{
    (void)result, (void)length;
    if (config_dissipates(solution->config))
        domain_for_blocks(&solution->domain, BLOCKS_ALL, sum_block,
                          &(struct summing){self, &solution->domain});
    return CHANGES_NOTHING;
}

static void accept(void *self, struct solution *solution, const struct step_reduction *found)
{
    (void)solution, (void)found;
    struct heat *heat = self;
    for (int n = 0; n < HEATINGS; n++)
        exact_sum_merge(&heat->totals[n], &heat->of_attempt[n]);
}

static struct heat_tally tally_of(const struct heat *heat, const struct walk *walk, double duration)
{
    return (struct heat_tally){heat->of_step ? of_batch(heat, walk->domain, walk->batch) : NULL,
                               duration};
}

void heat_diffuse(struct heat *heat, const struct walk *walk, double duration, struct stored *rates)
{
    const struct domain *domain = walk->domain;
    const struct heat_tally tally = tally_of(heat, walk, duration);
    domain->kernels->add_diffusion(domain->scheme, &walk->cells, rates, &tally);
}

void heat_weigh_change(struct heat *heat, const struct walk *walk, const struct stored *origin,
                       const struct stored *state, const struct stored *rates, double duration)
{
    const struct domain *domain = walk->domain;
    const struct heat_tally tally = tally_of(heat, walk, duration);
    if (tally.heat)
        domain->kernels->weigh_change(domain->scheme, origin, state, rates, walk->cells.cell_size,
                                      &tally);
}

static int name_columns(const struct solution *solution, const char **names)
{
    int count = 0;
    if (solution->config->physics.viscosity > 0.0)
        names[count++] = "viscous_heating";
    if (solution->config->physics.resistivity > 0.0)
        names[count++] = "ohmic_heating";
    if (config_has_ambipolar(solution->config))
        names[count++] = "ambipolar_heating";
    return count;
}

static void measure(const void *self, struct solution *solution, double *values)
{
    double totals[HEATINGS];
    exact_sum_totals(((const struct heat *)self)->totals, HEATINGS, totals);
    if (solution->config->physics.viscosity > 0.0)
        *values++ = totals[HEATING_VISCOUS];
    if (solution->config->physics.resistivity > 0.0)
        *values++ = totals[HEATING_OHMIC];
    *values = totals[HEATING_AMBIPOLAR];
}

/* The fluxes need the faces, so the stages call for them, and the term only keeps the heat. */
const struct term term_diffusion = {
    .size = sizeof(struct heat),
    .is_on = is_on,
    .start = start,
    .free = free_heat,
    .archive = archive_heat,
    .longest_step = longest_step,
    .is_local = term_is_always_local,
    .begin_attempt = begin_attempt,
    .begin_step = begin_step,
    .plan_change = add_up,
    .accept = accept,
    .name_columns = name_columns,
    .measure = measure,
};

struct heat *heat_of(const struct terms *terms)
{
    return terms_state(terms, &term_diffusion);
}

void heat_totals(const struct terms *terms, double totals[HEATINGS])
{
    const struct heat *heat = heat_of(terms);
    exact_sum_totals(heat ? heat->totals : (struct exact_sum[HEATINGS]){0}, HEATINGS, totals);
}
