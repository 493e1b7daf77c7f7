/* With P_j the Legendre polynomials, RKL2 multiplies a mode of rate z / dt by a + b P_s(1 + w z).
 * The stages K_j follow the recurrence of P_j itself, which needs two registers, and the start of
 * the step comes in only at the end. */
#include "src/time/super_step.h"

#include "src/capture/limit.h"
#include "src/settings/diffusion.h"
#include "src/sweep/boundary.h"
#include "src/sweep/sweep.h"

struct super_step {
    const struct solution *solution;
    const struct attempt *attempt;
    struct pass pass;
    int stages, stage; /* from 1 */
    const struct stored *start, *input, *before;
    struct stored *target; /* it may be `before` */
};

/* K_j = K_(j-1) + base_weight (K_(j-2) - K_(j-1)) + step_weight dt L(K_(j-1)) */
static double base_weight(int stage)
{
    return (1.0 - stage) / stage;
}

static double step_weight(int stages, int stage)
{
    return (2.0 * stage - 1.0) / stage * 4.0 / (stages * stages + stages - 2);
}

/* b */
static double weight_of_last(int stages)
{
    return (stages * stages + stages - 2) / (2.0 * stages * (stages + 1));
}

/* The share of a stage's rate in the result. */
static double rate_weight(int stages, int stage)
{
    double before = 0.0, amount = step_weight(stages, stage);
    for (int later = stage + 1; later <= stages; later++) {
        const double next = amount + base_weight(later) * (before - amount);
        before = amount;
        amount = next;
    }
    return weight_of_last(stages) * amount;
}

static void advance(const struct domain *domain, const struct cell_batch *cells,
                    const struct stored *rates, struct stage_output output)
{
    double unused[MAX_LANES];
    domain->kernels->advance(domain->scheme, cells, rates, &output, 1, unused);
    if (domain->scheme->solenoidal && scheme_damps_modes(domain->scheme))
        domain->kernels->remove_divergence(domain->scheme, output.target);
}

/* Diffusion is not monotone at high order, so its result needs the floors and the bounds. */
static void settle(const struct super_step *step, int64_t batch, struct step_reduction *found)
{
    const struct pass *pass = &step->pass;
    struct stored *weights = storage_batch(pass->domain, step->target, batch);
    pass_inspect_batch(pass, batch, NULL, step->target, NO_DIVERGENCE, found);
    limit_points(pass->domain, pass->now, batch, NULL, weights);
    if (pass->notes_speeds)
        found->stray_cells += stage_count_strays(step->solution, pass->now, batch, weights);
}

static void diffuse_block(struct walk *walk, void *context)
{
    const struct super_step *step = context;
    const struct domain *domain = step->pass.domain;
    const double duration = 0.5 * step->attempt->length;
    const double share = rate_weight(step->stages, step->stage);
    struct step_reduction found = {0};
    while (walk_next(walk)) {
        struct spare_batch rates, last;
        struct stored *target = storage_batch(domain, step->target, walk->batch);
        storage_prefetch_batch(domain, target);
        domain->kernels->find_face_rate(domain->scheme, &walk->cells, stored_in(&rates));
        heat_diffuse(step->attempt->heat, step->solution, walk, share * duration,
                     stored_in(&rates));
        advance(domain, &walk->cells, stored_in(&rates),
                (struct stage_output){step->stage < step->stages ? target : stored_in(&last),
                                      storage_batch(domain, step->before, walk->batch),
                                      base_weight(step->stage),
                                      step_weight(step->stages, step->stage) * duration});
        if (step->stage < step->stages)
            continue;
        struct cell_batch cells = walk->cells;
        cells.weights = &last;
        advance(domain, &cells, stored_in(&rates),
                (struct stage_output){target, storage_batch(domain, step->start, walk->batch),
                                      1.0 - weight_of_last(step->stages), 0.0});
        settle(step, walk->batch, &found);
    }
    pass_merge(&step->pass, &found);
}

/* From the register `start` into the last one, by way of `spare`. */
static void take_half_step(struct solution *solution, const struct attempt *attempt, int64_t level,
                           int start, int spare, struct pass pass)
{
    struct stored *const in_turn[2] = {solution->registers[solution->register_count - 1],
                                       solution->registers[spare]};
    struct super_step step = {
        .solution = solution,
        .attempt = attempt,
        .pass = pass,
        .stages = diffusion_super_stages(solution->config, level, 0.5 * attempt->length)};
    step.pass.domain = &solution->domain;
    step.pass.findings = attempt->findings;
    step.pass.carry_over = 1.0;
    step.pass.has_heated = true;
    step.pass.lends = stage_mends_gas(solution);
    step.start = step.input = step.before = solution->registers[start];
    for (step.stage = 1; step.stage <= step.stages; step.stage++) {
        step.target = in_turn[(step.stages - step.stage) % 2];
        sweep_run(&solution->domain,
                  &(struct sweep){pass.now, step.input, solution->domain.kernels->diffusive_faces,
                                  diffuse_block, &step,
                                  step.stage < step.stages ? step.target : NULL});
        step.before = step.input;
        step.input = step.target;
    }
}

void super_step_before(struct solution *solution, const struct attempt *attempt, int64_t level)
{
    take_half_step(solution, attempt, level, 0, 1,
                   (struct pass){.now = &attempt->start, .invalid_rank = MAX_STAGES + 1});
    solution_swap_state(solution, solution->register_count - 1);
}

void super_step_after(struct solution *solution, const struct attempt *attempt, int64_t level)
{
    const int result = integrator_result(attempt->integrator), last = solution->register_count - 1;
    struct stage_parameters now = attempt->start;
    now.time = attempt->end;
    solution_swap_state(solution, last);
    findings_forget_speeds(attempt->findings);
    take_half_step(solution, attempt, level, result, result == 1 ? 2 : 1,
                   (struct pass){.now = &now, .invalid_rank = 0.75, .notes_speeds = true});
    solution_swap_registers(solution, result, last);
    boundary_note_speeds(&solution->domain, &now, solution->registers[result],
                         &attempt->findings->reduction);
}
