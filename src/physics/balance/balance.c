/* Keeps a hydrostatic initial state at rest under external gravity. Each trace is shifted by what
 * its polynomial lacks of that state, which conserves, and each cell gets the force that the
 * quadratures miss. Both fade as the gas leaves the state. */
#include "src/physics/balance/corrections.h"
#include "src/physics/balance/splitting.h"
#include "src/physics/term.h"
#include "src/util/machine/phases.h"

struct balance {
    const struct solution *leaves;
    struct reference_state reference;
    struct memo shared;
    int64_t layout; /* that the corrections are for */
    struct corrections of[TERM_DOMAINS];
};

/* No built-in state is stratified, and an array is not smooth. */
static bool is_on(const struct solution *solution)
{
    const struct config *config = solution->config;
    return solution->scheme.is_stratified && solution->setup.formulas &&
           PROBLEMS[config->problem.name]->is_users_own &&
           !PROBLEMS[config->problem.name]->texel_level;
}

static void start(void *self, struct solution *solution)
{
    struct balance *balance = self;
    balance->leaves = solution;
    balance->layout = -1;
    reference_init(&balance->reference, &solution->domain);
}

static void forget_corrections(struct balance *balance)
{
    for (int n = 0; n < TERM_DOMAINS; n++)
        corrections_free(&balance->of[n]);
}

static void free_balance(void *self)
{
    struct balance *balance = self;
    forget_corrections(balance);
    reference_free(&balance->reference);
    memo_free(&balance->shared);
}

/* They are made when first needed, since the leaves may never step as a whole. */
static void bring_up(struct balance *balance, struct solution *solution)
{
    const struct domain *leaves = &balance->leaves->domain;
    if (balance->layout != solution->layout) {
        forget_corrections(balance);
        memo_renew(&balance->reference.cells, leaves->mesh.count);
        memo_renew(&balance->shared, 8 * leaves->batches);
        balance->layout = solution->layout;
    }
    struct corrections *own = &balance->of[term_domain(balance->leaves, solution)];
    if (own->forces)
        return;
    phase_enter(PHASE_GRAVITY);
    corrections_make(own, &balance->reference, &balance->shared, &solution->domain);
    if (solution->config->grid.levels == 0) /* no other mesh will need them */
        memo_free(&balance->reference.cells);
}

static bool prepare(void *self, struct solution *solution, const struct terms *terms,
                    struct error *error)
{
    (void)terms, (void)error;
    if (solution->config->grid.levels == 0)
        bring_up(self, solution);
    return true;
}

static void before_stage(void *self, struct solution *solution, const struct stored *state,
                         double time)
{
    (void)state, (void)time;
    bring_up(self, solution);
}

/* A probe of a state, which has no length, needs no force. */
static void add_rate(const void *self, const struct term_batch *batch)
{
    const struct balance *balance = self;
    const struct domain *domain = &batch->solution->domain;
    if (batch->length == 0.0)
        return;
    const struct correction *force =
        &balance->of[term_domain(balance->leaves, batch->solution)].forces[batch->batch];
    for (int32_t at = 0; at < force[1].bytes; at += MAX_VECTOR_BYTES)
        __builtin_prefetch((const char *)force[1].numbers + at, 0, 2);
    if (force->modes)
        domain->kernels->correct_force(domain->scheme, batch->cells->coefficients, force,
                                       batch->rates);
}

static void after_split(void *self, const struct solution *solution, int64_t cell,
                        struct stored *children, int lane)
{
    splitting_keep_balance(&((struct balance *)self)->reference, solution, cell, children, lane);
}

const struct term term_balance = {
    .size = sizeof(struct balance),
    .is_on = is_on,
    .start = start,
    .free = free_balance,
    .prepare = prepare,
    .is_local = term_is_always_local,
    .before_stage = before_stage,
    .add_rate = add_rate,
    .after_split = after_split,
};
