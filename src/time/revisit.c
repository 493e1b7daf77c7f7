#include "src/time/revisit.h"

#include <stdlib.h>
#include <string.h>

#include "src/dg/blocks.h"
#include "src/dg/boundary/boundary.h"
#include "src/dg/storage.h"
#include "src/limiters/limit.h"
#include "src/limiters/positivity_fix.h"
#include "src/util/machine/phases.h"

struct revisiting;

typedef void batch_revisit(const struct revisiting *revisiting, int64_t batch,
                           struct stored *coefficients, struct step_reduction *found);

struct revisiting {
    const struct solution *solution;
    struct pass pass;
    struct stored *state;
    batch_revisit *revisit;

    const struct active_term *term; /* of a change */
    enum term_change change;
    const bool *has_new_gas; /* [cell], of a positivity fix */
};

static void revisit_block(const struct block *block, void *context)
{
    const struct revisiting *revisiting = context;
    const struct domain *domain = revisiting->pass.domain;
    struct step_reduction found = {0};
    for (int64_t batch = block->first_batch; batch < block->first_batch + block->batches; batch++)
        revisiting->revisit(revisiting, batch, storage_batch(domain, revisiting->state, batch),
                            &found);
    pass_merge(&revisiting->pass, &found);
}

static void revisit_all(struct solution *solution, struct revisiting *revisiting)
{
    revisiting->solution = solution;
    revisiting->pass.domain = &solution->domain;
    revisiting->pass.carry_over = 1.0;
    domain_for_blocks(&solution->domain, BLOCKS_ALL, revisit_block, revisiting);
    boundary_note_speeds(&solution->domain, revisiting->pass.now, revisiting->state,
                         &revisiting->pass.findings->reduction);
}

static struct stage_parameters at_end(const struct solution *solution,
                                      const struct attempt *attempt)
{
    struct stage_parameters now = solution->now;
    now.time = attempt->end;
    return now;
}

static void change_batch(const struct revisiting *revisiting, int64_t batch,
                         struct stored *coefficients, struct step_reduction *found)
{
    const struct pass *pass = &revisiting->pass;
    const struct domain *domain = pass->domain;
    revisiting->term->term->change(revisiting->term->self, revisiting->solution, batch,
                                   coefficients, found);
    if (!domain->scheme->equations.has_energy && revisiting->change == CHANGES_VELOCITY) {
        reduction_batch(found, domain, pass->now, batch, coefficients, NO_DIVERGENCE);
    } else {
        pass_inspect_batch(pass, batch, NULL, revisiting->state, NO_DIVERGENCE, found);
        limit_points(domain, pass->now, batch, NULL, coefficients);
    }
}

static void apply_change(struct solution *solution, const struct stage_parameters *now,
                         struct findings *findings, struct revisiting revisiting)
{
    if (revisiting.change == CHANGES_NOTHING)
        return;
    reduction_forget_speeds(&findings->reduction);
    revisiting.pass = (struct pass){.now = now,
                                    .findings = findings,
                                    .invalid_rank = 0.5,
                                    .notes_deficits = stage_fixes_gas(solution),
                                    .notes_speeds = true};
    revisiting.revisit = change_batch;
    revisit_all(solution, &revisiting);
}

void revisit_change(struct solution *solution, const struct attempt *attempt, struct stored *result)
{
    const struct stage_parameters now = at_end(solution, attempt);
    const struct terms *terms = attempt->terms;
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        if (a->term->plan_change)
            apply_change(solution, &now, attempt->findings,
                         (struct revisiting){.state = result,
                                             .term = a,
                                             .change = a->term->plan_change(
                                                 a->self, solution, result, attempt->length)});
}

void revisit_synchronize(const struct sync_point *point, struct findings *findings)
{
    const struct terms *terms = point->terms;
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++) {
        const enum term_change change =
            a->term->synchronize ? a->term->synchronize(a->self, point) : CHANGES_NOTHING;
        for (int n = point->first; n < point->count; n++) {
            const struct part *part = &point->parts[n];
            struct stage_parameters now = part->solution->now;
            now.time = point->time;
            apply_change(part->solution, &now, &findings[n],
                         (struct revisiting){.state = part->state, .term = a, .change = change});
        }
    }
}

static void note_batch(const struct revisiting *revisiting, int64_t batch,
                       struct stored *coefficients, struct step_reduction *found)
{
    const struct pass *pass = &revisiting->pass;
    reduction_batch(found, pass->domain, pass->now, batch, coefficients, NO_DIVERGENCE);
    found->stray_cells += stage_count_strays(revisiting->solution, pass->now, batch, coefficients);
}

void revisit_result(struct solution *solution, const struct attempt *attempt, struct stored *result)
{
    const struct stage_parameters now = at_end(solution, attempt);
    revisit_all(solution, &(struct revisiting){.pass = {.now = &now, .findings = attempt->findings},
                                               .state = result,
                                               .revisit = note_batch});
}

static void settle_batch(const struct revisiting *revisiting, int64_t batch,
                         struct stored *coefficients, struct step_reduction *found)
{
    const struct pass *pass = &revisiting->pass;
    const struct layout layout = pass->domain->layout;
    unsigned lanes = 0;
    for (int lane = 0; lane < domain_filled_lanes(pass->domain, batch); lane++)
        lanes |= (unsigned)revisiting->has_new_gas[batch * layout.lanes + lane] << lane;
    if (lanes)
        pass_settle_lanes(pass, batch, lanes, coefficients, found);
    reduction_batch(found, pass->domain, pass->now, batch, coefficients, NO_DIVERGENCE);
}

void revisit_fix_positivity(struct solution *solution, const struct attempt *attempt,
                            struct stored *result)
{
    phase_enter(PHASE_POSITIVITY_FIX);
    const struct stage_parameters now = at_end(solution, attempt);
    struct findings *findings = attempt->findings;
    /* A stray scalar must not set off a change of the gas, or it would not be passive. */
    const unsigned kinds = FAULT_SCALAR | (findings->reduction.deficits > 0 ? FAULT_GAS : 0);
    reduction_unshare(&findings->reduction);
    bool *has_new_gas = positivity_fix_means(&solution->domain, &now, result, &findings->deficits,
                                             kinds, (int)solution->config->scheme.mending_rounds);
    reduction_forget_speeds(&findings->reduction);
    revisit_all(solution, &(struct revisiting){
                              .pass = {.now = &now, .findings = findings, .invalid_rank = 0.25},
                              .state = result,
                              .revisit = settle_batch,
                              .has_new_gas = has_new_gas});
    free(has_new_gas);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): it is a batch_revisit. */
static void inspect_batch(const struct revisiting *revisiting, int64_t batch,
                          struct stored *coefficients, struct step_reduction *found)
{
    (void)coefficients;
    pass_inspect_batch(&revisiting->pass, batch, NULL, revisiting->state, NO_DIVERGENCE, found);
}

void revisit_inspect(struct solution *solution, struct findings *findings, bool has_heated)
{
    revisit_all(solution, &(struct revisiting){.pass = {.now = &solution->now,
                                                        .findings = findings,
                                                        .invalid_rank = 1.0,
                                                        .notes_speeds = true,
                                                        .has_heated = has_heated},
                                               .state = solution->registers[0],
                                               .revisit = inspect_batch});
}

void revisit_speeds(const struct solution *solution, struct step_reduction *found)
{
    const struct domain *domain = &solution->domain;
    for (int64_t batch = 0; batch < domain->batches; batch++)
        reduction_batch(found, domain, &solution->now, batch,
                        storage_batch(domain, solution->registers[0], batch), NO_DIVERGENCE);
    boundary_note_speeds(domain, &solution->now, solution->registers[0], found);
}
