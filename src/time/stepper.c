#include "src/time/stepper.h"

#include "src/dg/boundary/open_boundaries.h"
#include "src/limiters/limit.h"
#include "src/time/revisit.h"
#include "src/time/step_size.h"
#include "src/util/machine/phases.h"

void stepper_free(struct stepper *stepper)
{
    findings_free(&stepper->findings);
    local_steps_free(&stepper->local);
    *stepper = (struct stepper){0};
}

void stepper_sum_floors(const struct stepper *stepper, double totals[FLOOR_TOTALS])
{
    exact_sum_totals(stepper->floors, FLOOR_TOTALS, totals);
}

/* The cell is only named in messages, and a resume may have changed the grid under it. */
static void archive_powell_rate(struct extreme *rate, const struct grid *grid,
                                struct archive *archive)
{
    int64_t cell[1 + MAX_DIMENSIONS] = {rate->cell.level};
    leaf_index(grid, rate->cell, &cell[1]);
    archive_reals(archive, "powell_rate", &rate->value, 1);
    archive_integers(archive, "powell_cell", cell, COUNT_OF(cell));
    archive_expect(archive,
                   is_possible_amount(rate->value) && cell[0] >= 0 && cell[0] <= MAX_LEVELS);
    if (grid_has_cell(grid, cell[0], &cell[1]))
        rate->cell = leaf_at(grid, (int)cell[0], &cell[1]);
}

static void archive_finest_steps(struct stepper *stepper, int64_t step, struct archive *archive)
{
    int64_t counts[] = {stepper->finest_steps, stepper->last_finest_steps,
                        stepper->next_finest_steps, stepper->pause};
    if (archive_has(archive, "finest_steps"))
        archive_integers(archive, "finest_steps", counts, COUNT_OF(counts));
    else
        memcpy(counts, (int64_t[]){step, step > 0, 1, 0}, sizeof counts);
    archive_expect(archive, is_possible_count(counts[0]) && is_possible_count(counts[1]) &&
                                counts[2] >= 0 && counts[2] <= 1 << MAX_LEVELS &&
                                is_possible_count(counts[3]));
    if (archive_has(archive, "stepping_fraction"))
        archive_reals(archive, "stepping_fraction", &stepper->stepping_fraction, 1);
    archive_expect(archive, is_possible_amount(stepper->stepping_fraction));
    stepper->finest_steps = counts[0];
    stepper->last_finest_steps = counts[1];
    stepper->next_finest_steps = counts[2];
    stepper->pause = counts[3];
}

struct stepping_record stepper_record_of(struct archive archive, int64_t step)
{
    struct stepper stepper = {0};
    archive_finest_steps(&stepper, step, &archive);
    return archive.is_impossible || stepper.finest_steps < step || stepper.stepping_fraction == 0.0
               ? (struct stepping_record){1.0, 1.0}
               : (struct stepping_record){(double)stepper.finest_steps / (double)step,
                                          stepper.stepping_fraction};
}

void stepper_archive(struct stepper *stepper, const struct solution *solution,
                     struct archive *archive)
{
    archive_finest_steps(stepper, solution->step, archive);
    archive_reals(archive, "last_step", &stepper->last_step, 1);
    archive_reals(archive, "longest_step", &stepper->longest_step, 1);
    archive_integers(archive, "limited_cells", &stepper->found.limited_cells, 1);
    archive_integers(archive, "retries", &stepper->retries, 1);
    archive_integers(archive, "is_flooring", &stepper->is_flooring, 1);
    if (archive_has(archive, "is_rough"))
        archive_integers(archive, "is_rough", &stepper->is_troubled, 1);
    if (archive_has(archive, "has_shocks")) {
        archive_integers(archive, "slowed_cells", &stepper->found.slowed_cells, 1);
        archive_integers(archive, "has_shocks", &stepper->found.has_shocks, 1);
    }
    if (archive_has(archive, "mended_cells"))
        archive_integers(archive, "mended_cells", &stepper->mended_cells, 1);
    if (archive_has(archive, "warm_steps"))
        archive_integers(archive, "warm_steps", &stepper->warm_steps, 1);
    archive_expect(archive, is_possible_count(stepper->warm_steps) &&
                                is_possible_amount(stepper->last_step) &&
                                is_possible_amount(stepper->longest_step) &&
                                is_possible_count(stepper->found.limited_cells) &&
                                is_possible_count(stepper->retries) &&
                                is_possible_count(stepper->mended_cells));
    archive_powell_rate(&stepper->found.powell_rate, &solution->config->grid, archive);
    archive_exact_sums(archive, "floor_digits", stepper->floors, FLOOR_TOTALS);
    if (config_counts_sides(solution->config) && archive_has(archive, "side_flow_digits"))
        archive_exact_sums(archive, "side_flow_digits", stepper->side_flows.of,
                           COUNT_OF(stepper->side_flows.of));
}

enum outcome stepper_share_findings(struct findings *findings, struct solution *solution)
{
    const struct step_reduction *found = &findings->reduction;
    phase_enter(PHASE_REDUCE);
    reduction_share(&findings->reduction);
    solution_cover_scalars(solution, &found->scalars);
    if (found->invalid.value > 0.0)
        return INVALID;
    return found->thin_cells ? DENSITY_FLOORED : found->floored_cells ? PRESSURE_FLOORED : CLEAN;
}

void stepper_accept_findings(struct stepper *stepper, struct solution *solution)
{
    stepper->findings.reduction.has_shocks = stepper->found.has_shocks;
    stepper->found = stepper->findings.reduction;
    stepper->floorings += stepper->found.floored_cells > 0;
    solution_set_speed_limit(solution, solution->config->scheme.speed_limit *
                                           stepper->found.signal_speed.value);
    for (int i = 0; i < FLOOR_TOTALS; i++)
        exact_sum_merge(&stepper->floors[i], &stepper->findings.floors[i]);
}

bool stepper_refuse_invalid_cell(const struct findings *findings, const struct solution *solution,
                                 enum status status, const char *subject, struct error *error)
{
    fail(error, status, "%s is not finite%s", subject,
         solution->scheme.positivity ? "" : ", or has no positive density and pressure,");
    solution_append_place(solution, findings->reduction.invalid.cell, error);
    return false;
}

static bool accept_if_valid(struct stepper *stepper, struct solution *solution, enum status status,
                            const char *subject, struct error *error)
{
    if (stepper_share_findings(&stepper->findings, solution) == INVALID)
        return stepper_refuse_invalid_cell(&stepper->findings, solution, status, subject, error);
    stepper_accept_findings(stepper, solution);
    return true;
}

/* Single precision has floors of its own, which must not change what the user has asked for. */
static bool fits_precision(const struct stepper *stepper, const struct solution *solution,
                           struct error *error)
{
    if (stepper->found.floored_cells == 0 || !solution_has_floors_of_precision(solution))
        return true;
    fail(error, STATUS_BAD_INPUT, "the initial %s is below the range of single precision",
         stepper->found.thin_cells > 0 ? "density" : "pressure");
    solution_append_place(solution, stepper->found.floored.cell, error);
    error_append(error, "; set machine.precision = double");
    return false;
}

bool step_prepare_first(struct stepper *stepper, struct solution *solution,
                        const struct terms *terms, struct error *error)
{
    struct findings *findings = &stepper->findings;
    stepper->longest_step = 0.0;
    solution_set_cleaning(solution, 0.0, 0.0);
    findings_clear(findings, 0);
    revisit_inspect(solution, findings, false);
    if (!accept_if_valid(stepper, solution, STATUS_BAD_INPUT, "the initial state", error) ||
        !step_size_set_cleaning_speed(solution, &stepper->found, error))
        return false;

    if (!fits_precision(stepper, solution, error))
        return false;

    /* The screens depend on c_h and the speed limit, which depend on the first inspection. */
    revisit_inspect(solution, findings, false);
    findings_clear(findings, 0);
    findings->reduction.limited_cells =
        limit_state(&solution->domain, &solution->now, solution->registers[0], true);
    open_boundaries_start(&solution->domain, &solution->now, solution->registers[0]);
    stage_probe(solution, terms, findings);
    return accept_if_valid(stepper, solution, STATUS_BAD_INPUT, "the initial state", error);
}

bool step_prepare_adapted(struct stepper *stepper, struct solution *solution, struct error *error)
{
    struct findings *findings = &stepper->findings;
    findings_clear(findings, 0);
    revisit_inspect(solution, findings, false);
    limit_state(&solution->domain, &solution->now, solution->registers[0], false);
    open_boundaries_start(&solution->domain, &solution->now, solution->registers[0]);
    findings->reduction.powell_rate = stepper->found.powell_rate;
    findings->reduction.powell_rate.value *= 2.0; /* the same jump, in a cell that may have split */
    return accept_if_valid(stepper, solution, STATUS_SOLUTION_FAILED, "the adapted state", error);
}

void step_prepare_resumed(struct stepper *stepper, struct solution *solution)
{
    struct findings *findings = &stepper->findings;
    findings_clear(findings, 0);
    open_boundaries_start(&solution->domain, &solution->now, solution->registers[0]);
    revisit_speeds(solution, &findings->reduction);
    stepper_share_findings(findings, solution);
    findings->reduction.powell_rate = stepper->found.powell_rate;
    findings->reduction.limited_cells = stepper->found.limited_cells;
    findings->reduction.slowed_cells = stepper->found.slowed_cells;
    stepper_accept_findings(stepper, solution);
}
