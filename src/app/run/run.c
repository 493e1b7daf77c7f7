#include "src/app/run/run.h"

#include "src/amr/adapt.h"
#include "src/app/run/added_scalars.h"
#include "src/app/run/initial.h"
#include "src/dg/boundary/boundary.h"
#include "src/dg/storage.h"
#include "src/diagnostics/memory_estimate.h"
#include "src/diagnostics/statistics/quantities.h"
#include "src/io/history.h"
#include "src/io/snapshots/field_file.h"
#include "src/io/snapshots/tracer_group.h"
#include "src/params/sections/resume_overrides.h"
#include "src/physics/tracers/tracers.h"
#include "src/util/comm.h"
#include "src/util/machine/phases.h"

bool run_open(struct run *run, const struct config *config, enum setup_use use, struct error *error)
{
    *run = (struct run){0};
    phase_enter(PHASE_SETUP);
    return solution_open(&run->solution, config, integrator_registers(config, false), use, error) &&
           quantities_check(config, error);
}

void run_free(struct run *run)
{
    terms_free(&run->terms);
    stepper_free(&run->stepper);
    solution_free(&run->solution);
}

struct subject run_subject(struct run *run)
{
    return (struct subject){&run->solution, &run->stepper, &run->terms, &run->budget};
}

static bool end_setup(struct run *run, struct error *error)
{
    if (!terms_prepare(&run->terms, &run->solution, error) ||
        !history_check_names(run_subject(run), error))
        return false;
    if (!run->budget.is_open)
        budget_follow(run_subject(run));
    setup_forget(&run->solution.setup);
    phase_end_setup();
    return true;
}

bool run_open_to_start(struct run *run, const struct config *config, struct error *error)
{
    return run_open(run, config, SETUP_TO_START, error) &&
           estimate_fits_in_memory(config, estimate_least_cells(config), error);
}

bool run_set_up(struct run *run, struct error *error)
{
    struct solution *solution = &run->solution;
    struct mesh mesh;
    mesh_init_base(&mesh, &solution->config->grid, comm_rank(), comm_size());
    if (!solution_take_first_mesh(solution, mesh, error) ||
        !initial_state_set(solution, &run->adaptation, error))
        return false;
    terms_start(&run->terms, solution);
    if (!terms_have_started(&run->terms, error))
        return false;
    return step_prepare_first(&run->stepper, solution, &run->terms, error) && end_setup(run, error);
}

/* A file may hold no more than its cells. */
static bool load_modules(struct run *run, struct source *source, struct error *error)
{
    struct solution *solution = &run->solution;
    struct archive *archive = &source->archive;
    if (source->header.has_restart) {
        solution_archive(solution, archive);
        stepper_archive(&run->stepper, solution, archive);
    }
    if (!archive_is_whole(archive, source->path, error) ||
        (!source->header.has_restart && !initial_scales_set(solution, error)))
        return false;
    if (source->header.has_restart && archive_has(archive, "sinks") &&
        !config_has_sinks(solution->config))
        return fail(
            error, STATUS_BAD_INPUT,
            "%s holds sinks, whose mass would be lost; keep gravity.self and sinks.enabled on",
            source->path);
    terms_start(&run->terms, solution);
    if (!terms_have_started(&run->terms, error) ||
        !field_file_read(solution, source->path,
                         resume_doublings(solution->config, &source->config), error))
        return false;
    if (!tracer_group_read(tracers_of(&run->terms), solution, source->path,
                           resume_doublings(solution->config, &source->config), error))
        return false;
    if (source->header.has_restart) {
        terms_archive(&run->terms, solution, &source->config, archive);
        budget_archive(run_subject(run), archive);
    }
    return archive_is_whole(archive, source->path, error);
}

/* A state that was projected, or that nothing vouches for, is treated like an initial one. */
bool run_restore(struct run *run, struct source *source, struct error *error)
{
    struct solution *solution = &run->solution;
    if (header_has_dual_energy(&source->header) && solution->scheme.allows_dual_energy) {
        scheme_set_dual_energy(&solution->scheme, true);
        solution->register_count = integrator_registers(solution->config, true);
    }
    if (!restore_cells(solution, source, error) || !load_modules(run, source, error) ||
        !added_scalars_set(solution, (int)source->config.physics.scalars, error) ||
        !boundary_set_fixed(solution, error))
        return false;
    const bool takes_up_bounds =
        solution->scheme.limiter == LIMITER_MODAL && source->config.scheme.limiter != LIMITER_MODAL;
    const bool changes_precision =
        source->config.machine.precision != solution->config->machine.precision;
    if (changes_precision && solution->scheme.is_single && !initial_cells_survey(solution, error))
        return false;
    if (!restore_is_as_written(source) || takes_up_bounds || changes_precision)
        initial_bounds_cover_means(solution);
    if (restore_is_as_written(source) && !restore_projects(source, solution->config)) {
        step_prepare_resumed(&run->stepper, solution);
        return end_setup(run, error);
    }
    const struct domain *domain = &solution->domain;
    for (int64_t batch = 0; solution->scheme.solenoidal && batch < domain->batches; batch++)
        domain->kernels->remove_divergence(domain->scheme,
                                           storage_batch(domain, solution->registers[0], batch));
    return step_prepare_first(&run->stepper, solution, &run->terms, error) && end_setup(run, error);
}

bool run_step(struct run *run, double until, unsigned requests, struct error *error)
{
    bool is_adapted = false;
    if (!adapt_if_due(&run->adaptation, &run->solution, &run->stepper, &run->terms, &is_adapted,
                      error) ||
        (is_adapted && !step_prepare_adapted(&run->stepper, &run->solution, error)) ||
        !step_take(&run->stepper, &run->solution, &run->terms, until, requests, error))
        return false;
    budget_follow(run_subject(run));
    return terms_may_go_on(&run->terms, &run->solution, &run->stepper.found, error);
}
