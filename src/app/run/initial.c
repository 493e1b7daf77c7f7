#include "src/app/run/initial.h"

#include <stdlib.h>

#include "src/amr/adapt.h"
#include "src/amr/marking.h"
#include "src/app/run/field_strength.h"
#include "src/dg/blocks.h"
#include "src/dg/boundary/boundary.h"
#include "src/dg/integrals.h"
#include "src/dg/projection/projection.h"
#include "src/dg/projection/subdivision.h"
#include "src/dg/storage.h"
#include "src/diagnostics/divergence_check.h"
#include "src/limiters/dual_energy.h"
#include "src/problems/survey.h"
#include "src/time/integrator.h"
#include "src/util/comm.h"

struct projecting {
    struct solution *solution;
    struct fine_quadrature quadrature;
    int least_level;     /* coarser cells are done */
    bool *hides_feature; /* [cell], or NULL */
    struct scalar_bounds seen;
    int64_t first_fault; /* the block that `error` is from */
    struct error error;
};

static void project_cell(const struct projecting *projecting, int64_t cell,
                         struct scalar_bounds *seen, struct error *error)
{
    const struct solution *solution = projecting->solution;
    const struct leaf leaf = solution->domain.mesh.leaves[cell];
    double coefficients[MAX_ROWS * MAX_MODES];
    struct gas_range range = {0};
    if (leaf.level < projecting->least_level)
        return;
    if (solution->setup.texels[0])
        projection_of_texels(&solution->setup, leaf, coefficients, seen, error);
    else
        subdivision_project(&solution->setup, &projecting->quadrature, leaf, coefficients, &range,
                            seen, error);
    if (projecting->hides_feature && range.troubled)
        projecting->hides_feature[cell] = marking_minds(solution->config, &range);
    storage_put_cell(&solution->domain, solution->registers[0], cell, coefficients);
}

static void project_block(const struct block *block, void *context)
{
    struct projecting *projecting = context;
    const struct domain *domain = &projecting->solution->domain;
    struct stored *state = projecting->solution->registers[0];
    struct scalar_bounds seen = {0};
    struct error error = {0};
    for (int64_t batch = block->first_batch; batch < block->first_batch + block->batches; batch++) {
        for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++)
            project_cell(projecting, batch * domain->layout.lanes + lane, &seen, &error);
        if (batch == domain->batches - 1)
            storage_fill_last_batch(domain, state, domain->mesh.count);
        if (domain->scheme->solenoidal)
            domain->kernels->remove_divergence(domain->scheme, storage_batch(domain, state, batch));
    }
#pragma omp critical(lodestone_merge)
    {
        scalar_bounds_merge(projecting->seen.of, &seen);
        if (failed(&error) && block->first_batch < projecting->first_fault) {
            projecting->first_fault = block->first_batch;
            projecting->error = error;
        }
    }
}

static void cover_scalars(struct solution *solution, const struct scalar_bounds *seen)
{
    const struct scalar_bounds all = scalar_bounds_share(solution->scheme.scalars, seen);
    solution_cover_scalars(solution, &all);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the blocks write to it. */
static bool project(struct solution *solution, int least_level, bool *hides_feature,
                    struct error *error)
{
    struct projecting projecting = {.solution = solution,
                                    .least_level = least_level,
                                    .hides_feature = hides_feature,
                                    .first_fault = INT64_MAX};
    fine_quadrature_init(&projecting.quadrature, &solution->scheme);
    domain_for_blocks(&solution->domain, BLOCKS_ALL, project_block, &projecting);
    cover_scalars(solution, &projecting.seen);
    *error = failed(solution->setup.fault) ? *solution->setup.fault : projecting.error;
    return comm_agree(error);
}

static void find_scales(const struct scheme *scheme, const double *u, double *values)
{
    values[0] = u[RHO];
    values[1] = gas_from_conserved(scheme, u).pressure;
}

bool initial_scales_set(struct solution *solution, struct error *error)
{
    double means[2];
    integrals_of_means(&solution->domain, solution->registers[0], 2, find_scales, means);
    solution_set_scales(solution, means[0], means[1]);
    if (means[0] > 0.0 && means[1] > 0.0 && isfinite(means[0] * means[1]))
        return true;
    return fail(
        error, STATUS_BAD_INPUT,
        "the initial state has mean density %g and mean pressure %g; both must be finite "
        "and positive, and the pressure must not be lost in the round-off of the total energy",
        means[0], means[1]);
}

void initial_bounds_cover_means(struct solution *solution)
{
    const struct scheme *scheme = &solution->scheme;
    struct scalar_bounds seen = {0};
    for (int64_t cell = 0; scheme->scalars > 0 && cell < solution->domain.mesh.count; cell++) {
        double u[MAX_ROWS] = {0};
        storage_get_means(&solution->domain, solution->registers[0], cell, u);
        for (int s = 0; s < scheme->scalars; s++)
            bounds_cover(&seen.of[s], u[scheme_gas_rows(scheme) + s] / u[RHO]);
    }
    cover_scalars(solution, &seen);
}

bool initial_cells_survey(const struct solution *solution, struct error *error)
{
    const struct mesh *mesh = &solution->domain.mesh;
    struct lodestone_gas samples[SURVEY_SAMPLES] = {0};
    for (int n = 0; n < SURVEY_SAMPLES; n++) {
        const int64_t cell = n * mesh->total / SURVEY_SAMPLES - mesh->first;
        if (cell < 0 || cell >= mesh->count)
            continue;
        double u[MAX_ROWS] = {0};
        storage_get_means(&solution->domain, solution->registers[0], cell, u);
        samples[n] = gas_from_conserved(&solution->scheme, u);
    }
    const struct survey survey = survey_of_samples(samples);
    return survey_judge(&solution->scheme, &survey, error);
}

static bool project_and_refine(struct solution *solution, struct adaptation *adaptation,
                               int least_level, bool *changed, struct error *error)
{
    const bool refines = solution->config->grid.levels > 0;
    bool *hides_feature = refines ? allocate(solution->domain.mesh.count + 1, sizeof(bool)) : NULL;
    *changed = false;
    if (project(solution, least_level, hides_feature, error) &&
        initial_scales_set(solution, error) && boundary_set_fixed(solution, error) && refines &&
        !adapt_once(adaptation, solution, &(struct terms){0}, hides_feature, changed, error))
        error->status = STATUS_BAD_INPUT; /* there is no run to lose yet */
    free(hides_feature);
    return !failed(error);
}

bool initial_state_set(struct solution *solution, struct adaptation *adaptation,
                       struct error *error)
{
    const struct survey *survey = &solution->setup.survey;
    solution_set_units(solution, survey->density, survey->speed);
    /* Cells only split here, so this ends, and a base cell is projected once. */
    bool changed = true;
    for (int pass = 0; changed; pass++)
        if (!project_and_refine(solution, adaptation, pass > 0, &changed, error))
            return false;
    /* The thermal energy is projected by itself, so that no error of the others gets into it. */
    if (dual_energy_is_needed(solution) &&
        !(solution_set_dual_energy(solution, true, integrator_registers(solution->config, true),
                                   error) &&
          project(solution, 0, NULL, error) && boundary_set_fixed(solution, error))) {
        error->status = STATUS_BAD_INPUT;
        return false;
    }
    return field_strength_restore(solution, error) && initial_scales_set(solution, error) &&
           divergence_check(solution, error);
}
