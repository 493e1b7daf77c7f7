/* With P_j the Legendre polynomials, RKL2 multiplies a mode of rate z / dt by a + b P_s(1 + w z).
 * The stages K_j follow the recurrence of P_j itself, which needs two registers, and the start of
 * the step comes in only at the end. */
#include "src/time/super_step.h"

#include "src/dg/blocks.h"
#include "src/dg/boundary/boundary.h"
#include "src/dg/sweep/sweep.h"
#include "src/limiters/limit.h"
#include "src/physics/diffusion/stability.h"

struct super_step {
    const struct solution *solution;
    const struct attempt *attempt;
    struct pass pass;
    double duration;
    struct stored *source; /* steady rates that act beside diffusion, or NULL */
    bool is_trial;         /* it only replaces the source by diffusion's own mean rate */
    int stages, stage;     /* from 1 */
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

/* The fraction of a stage's rate in the result. */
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
    struct stored *coefficients = storage_batch(pass->domain, step->target, batch);
    pass_inspect_batch(pass, batch, NULL, step->target, NO_DIVERGENCE, found);
    limit_points(pass->domain, pass->now, batch, NULL, coefficients);
    if (pass->notes_speeds)
        found->stray_cells += stage_count_strays(step->solution, pass->now, batch, coefficients);
}

/* The stages' rates tally too much heat for a mode that dies within the step. The exact loss is
 * that of the same rates on the mean of the first and last states, and this adds the difference. */
static void correct_heat(const struct super_step *step, const struct walk *walk,
                         const struct stored *state, const struct stored *rates, double duration)
{
    if (!step->is_trial)
        heat_weigh_change(step->attempt->heat, walk,
                          storage_batch(walk->domain, step->start, walk->batch), state, rates,
                          duration);
}

/* Mixes the `last` stage with the start. `rates` is spare. */
static void finish_batch(const struct super_step *step, const struct walk *walk,
                         const struct stored *last, struct stored *rates,
                         struct step_reduction *found)
{
    const struct domain *domain = walk->domain;
    const struct stored *start = storage_batch(domain, step->start, walk->batch);
    struct stored *target = storage_batch(domain, step->target, walk->batch);
    struct stored *source = step->source ? storage_batch(domain, step->source, walk->batch) : NULL;
    struct cell_batch cells = walk->cells;
    cells.coefficients = last;
    advance(domain, &cells, rates,
            (struct stage_output){target, start, 1.0 - weight_of_last(step->stages), 0.0});
    domain->kernels->find_mean_rate(domain->scheme, start, target, source, cells.cell_size,
                                    step->duration, step->is_trial ? source : rates);
    if (step->is_trial)
        return;
    correct_heat(step, walk, target, rates, -0.5 * step->duration);
    settle(step, walk->batch, found);
}

static void diffuse_block(struct walk *walk, void *context)
{
    const struct super_step *step = context;
    const struct domain *domain = step->pass.domain;
    const double share = rate_weight(step->stages, step->stage) * step->duration;
    const bool counts_sides = !step->is_trial && config_counts_sides(step->solution->config);
    struct step_reduction found = {0};
    struct side_flows flows;
    flows.has_any = false;
    while (walk_next(walk)) {
        struct spare_batch room, last;
        struct stored *rates = stored_in(&room);
        struct stored *target = storage_batch(domain, step->target, walk->batch);
        storage_prefetch_batch(domain, target);
        domain->kernels->find_face_rate(domain->scheme, &walk->cells, rates);
        heat_diffuse(step->attempt->heat, walk, step->is_trial ? 0.0 : share, rates);
        if (counts_sides)
            side_flows_add(&flows, walk, share, DUAL_THERMAL);
        if (step->stage > 1)
            correct_heat(step, walk, walk->cells.coefficients, rates, share);
        if (step->source)
            storage_add(domain, rates, storage_batch(domain, step->source, walk->batch));
        advance(domain, &walk->cells, rates,
                (struct stage_output){step->stage < step->stages ? target : stored_in(&last),
                                      storage_batch(domain, step->before, walk->batch),
                                      base_weight(step->stage),
                                      step_weight(step->stages, step->stage) * step->duration});
        if (step->stage == step->stages)
            finish_batch(step, walk, stored_in(&last), rates, &found);
    }
    side_flows_merge(&step->pass.findings->side_flows, &flows);
    pass_merge(&step->pass, &found);
}

/* Between these registers. `step` comes with its attempt, pass, duration and source. */
struct route {
    int start, spare, result;
};

static void diffuse(struct solution *solution, struct super_step step, int64_t level,
                    struct route route)
{
    struct stored *const in_turn[2] = {solution->registers[route.result],
                                       solution->registers[route.spare]};
    struct stage_parameters now = step.attempt->start;
    step.solution = solution;
    step.stages = diffusion_super_stages(diffusing_up_to(solution, level), step.duration);
    step.pass.domain = &solution->domain;
    step.pass.findings = step.attempt->findings;
    step.pass.carry_over = 1.0;
    step.pass.has_heated = true;
    step.pass.notes_deficits = stage_fixes_gas(solution);
    step.start = step.input = step.before = solution->registers[route.start];
    for (step.stage = 1; step.stage <= step.stages; step.stage++) {
        step.target = in_turn[(step.stages - step.stage) % 2];
        sweep_run(&solution->domain,
                  &(struct sweep){.now = &now,
                                  .state = step.input,
                                  .solve_faces = solution->domain.kernels->diffusive_faces,
                                  .task = diffuse_block,
                                  .context = &step,
                                  .next_state = step.stage < step.stages ? step.target : NULL});
        now.time += step.stage * step_weight(step.stages, 1) * step.duration;
        step.before = step.input;
        step.input = step.target;
    }
}

/* The last pass of a step. */
static void diffuse_to_end(struct solution *solution, struct super_step step, int64_t level,
                           struct route route)
{
    struct stage_parameters end = step.attempt->start;
    end.time = step.attempt->end;
    reduction_forget_speeds(&step.attempt->findings->reduction);
    step.pass = (struct pass){.now = &end, .invalid_rank = 0.75, .notes_speeds = true};
    diffuse(solution, step, level, route);
    boundary_note_speeds(&solution->domain, &end, solution->registers[route.result],
                         &step.attempt->findings->reduction);
}

/* Strang's splitting. The last register keeps the start of the step meanwhile. */
static void take_split_step(struct solution *solution, const struct attempt *attempt, int64_t level)
{
    const int result = integrator_result(attempt->integrator), last = solution->register_count - 1;
    const struct super_step half = {
        .attempt = attempt,
        .pass = {.now = &attempt->start, .invalid_rank = MAX_STAGES + 1},
        .duration = 0.5 * attempt->length};
    diffuse(solution, half, level, (struct route){0, 1, last});
    solution_swap_state(solution, last);
    stage_run_all(solution, attempt);
    solution_swap_state(solution, last);
    diffuse_to_end(solution, half, level, (struct route){result, result == 1 ? 2 : 1, last});
    solution_swap_registers(solution, result, last);
}

struct averaging {
    const struct solution *solution;
    int result;
    double duration;
    struct stored *source;
    bool has_source; /* it has acted, and is taken out */
};

/* Makes the source the mean rate that has led to the result. */
static void average_block(const struct block *block, void *context)
{
    const struct averaging *a = context;
    const struct domain *domain = &a->solution->domain;
    for (int64_t batch = block->first_batch; batch < block->first_batch + block->batches; batch++) {
        struct stored *source = storage_batch(domain, a->source, batch);
        domain->kernels->find_mean_rate(
            domain->scheme, storage_batch(domain, a->solution->registers[0], batch),
            storage_batch(domain, a->solution->registers[a->result], batch),
            a->has_source ? source : NULL, domain_cell_sizes(domain, batch), a->duration, source);
    }
}

/* A split step would let the flow slip along a held boundary, and then drag it back. Here the flow
 * and diffusion each take the other's mean rate as a source, so a steady flow stays as it is. A
 * trial as long as the first stage finds diffusion's. */
static void take_coupled_step(struct solution *solution, const struct attempt *attempt,
                              int64_t level)
{
    const struct combination *first = attempt->integrator->stage->output;
    const int result = integrator_result(attempt->integrator);
    struct stored *source = solution->registers[solution->register_count - 1];
    struct super_step step = {.attempt = attempt,
                              .duration = first->step_weight * attempt->length,
                              .source = source,
                              .is_trial = true};
    stage_run(solution, attempt, 0);
    domain_for_blocks(&solution->domain, BLOCKS_ALL, average_block,
                      &(struct averaging){solution, first->target, step.duration, source, false});
    diffuse(solution, step, level, (struct route){0, 1, 2});
    findings_clear(attempt->findings, (unsigned)attempt->findings->reduction.requests);

    struct attempt flow = *attempt;
    flow.source = source;
    stage_run_all(solution, &flow);
    domain_for_blocks(&solution->domain, BLOCKS_ALL, average_block,
                      &(struct averaging){solution, result, attempt->length, source, true});
    step.duration = attempt->length;
    step.is_trial = false;
    diffuse_to_end(solution, step, level, (struct route){0, result == 1 ? 2 : 1, result});
}

void super_step_take(struct solution *solution, const struct attempt *attempt, int64_t level)
{
    bool has_held_boundary = false;
    for (int face = 0; face < MAX_FACES; face++)
        has_held_boundary |= solution->scheme.sides[face] >= FACE_IS_WALL &&
                             solution->scheme.sides[face] != FACE_IS_OPEN;
    (has_held_boundary ? take_coupled_step : take_split_step)(solution, attempt, level);
}
