#include "src/amr/marking.h"

#include <stdlib.h>

#include "src/amr/derived_fields.h"
#include "src/dg/blocks.h"
#include "src/dg/integrals.h"
#include "src/dg/storage.h"
#include "src/dg/sweep/neighbour_means.h"
#include "src/mesh/balance.h"

/* A vector field weaker than this fraction of the energy's scale is taken for round-off. */
#define LEAST_VECTOR_SCALE 1e-6
#define LEAST_SINGLE_VECTOR_SCALE 1e-4

struct marking {
    const struct solution *solution;
    double units[MAX_ROWS];
    struct derived_units derived;
    const bool *hides_feature;
    bool compares_neighbours;
    signed char *changes;
    signed char *needs; /* as buffer_widen takes them */
};

/* Only the first two are needed unless the momentum is watched. */
enum { MEAN_ENERGY, MEAN_FIELD2, MEAN_RHO, MEAN_MOMENTUM2, MEANS };

static bool watches_momentum(const struct solution *solution)
{
    return solution->config->amr.fields >> FIELD_MOMENTUM & 1;
}

/* A row's means are one cache line in a batch of many, which no hardware prefetcher expects. */
static void get_row_means(const struct solution *solution, int64_t batch, int row, double *means)
{
    enum { BATCHES_AHEAD = 8 };
    const struct domain *domain = &solution->domain;
    const int64_t first = (int64_t)row * domain->scheme->basis.modes * domain->layout.lanes;
    const struct stored *coefficients = storage_batch(domain, solution->registers[0], batch);
    if (batch + BATCHES_AHEAD < domain->batches)
        __builtin_prefetch(
            storage_at(domain->scheme, storage_batch(domain, coefficients, BATCHES_AHEAD), first));
    for (int lane = 0; lane < domain->layout.lanes; lane++)
        means[lane] = storage_get(domain->scheme, coefficients, first + lane, row);
}

static void add_squares(const struct solution *solution, int64_t batch, int first_row, double *sums)
{
    for (int row = first_row; row < first_row + 3; row++) {
        double means[MAX_LANES];
        get_row_means(solution, batch, row, means);
        for (int lane = 0; lane < solution->domain.layout.lanes; lane++)
            sums[lane] += means[lane] * means[lane];
    }
}

static void find_scales(int64_t batch, void *context, double means[][MAX_LANES])
{
    const struct solution *solution = context;
    const struct scheme *scheme = &solution->scheme;
    const bool has_energy = scheme->equations.has_energy;
    get_row_means(solution, batch, has_energy ? scheme_energy_row(scheme) : RHO,
                  means[MEAN_ENERGY]);
    for (int lane = 0; !has_energy && lane < solution->domain.layout.lanes; lane++)
        means[MEAN_ENERGY][lane] *= scheme->eos.sound_squared;
    if (scheme->equations.has_field)
        add_squares(solution, batch, B_X, means[MEAN_FIELD2]);
    if (watches_momentum(solution)) {
        get_row_means(solution, batch, RHO, means[MEAN_RHO]);
        add_squares(solution, batch, MOM_X, means[MEAN_MOMENTUM2]);
    }
}

static double least_scale(const struct solution *solution)
{
    return solution->scheme.is_single ? LEAST_SINGLE_VECTOR_SCALE : LEAST_VECTOR_SCALE;
}

/* Makes the indicator a pure number. Density and energy are measured by the cell's mean. Vectors
 * pass through zero, so they are measured by their rms over the box. */
static void choose_units(struct solution *solution, double units[MAX_ROWS])
{
    const unsigned fields = solution->config->amr.fields;
    units[RHO] = fields >> FIELD_RHO & 1 ? UNIT_IS_CELL_MEAN : 0.0;
    if (fields >> FIELD_ENERGY & 1)
        units[scheme_energy_row(&solution->scheme)] = UNIT_IS_CELL_MEAN;
    if (!(fields & (1 << FIELD_MOMENTUM | 1 << FIELD_B)))
        return;
    double mean[MEANS] = {0};
    integrals_box_means(&solution->domain, watches_momentum(solution) ? MEANS : MEAN_RHO,
                        find_scales, solution, mean);
    const double least_field = least_scale(solution) * sqrt(mean[MEAN_ENERGY]);
    for (int axis = 0; axis < 3; axis++) {
        if (watches_momentum(solution))
            units[MOM_X + axis] =
                fmax(sqrt(mean[MEAN_MOMENTUM2]), least_field * sqrt(mean[MEAN_RHO]));
        if (fields >> FIELD_B & 1 && solution->scheme.equations.has_field)
            units[B_X + axis] = fmax(sqrt(mean[MEAN_FIELD2]), least_field);
    }
}

/* Whether a cell reaches into the box of static refinement and is coarser than that box's level. */
static bool is_below_static_level(const struct config *config, struct leaf leaf)
{
    if (leaf.level >= config->amr.box_level)
        return false;
    double centre[MAX_DIMENSIONS];
    leaf_centre(&config->grid, leaf, centre);
    const double reach = 0.5 * (1.0 - 1e-9) * grid_cell_size(&config->grid, leaf.level);
    for (int axis = 0; axis < config->grid.dimensions; axis++)
        if (centre[axis] + reach < config->amr.box_lower.value[axis] ||
            centre[axis] - reach > config->amr.box_upper.value[axis])
            return false;
    return true;
}

/* Raises the indicator to that of the slopes that the differences to the neighbours stand for. A
 * slope s per unit reference length has S = 2 s^2. */
static void add_neighbour_slopes(const struct marking *marking, int64_t batch, double *smoothness)
{
    const struct domain *domain = &marking->solution->domain;
    const int lanes = domain->layout.lanes;
    const int variables = domain->scheme->variables;
    const struct stored *state = marking->solution->registers[0];
    struct neighbourhood near;
    neighbour_means_of_batch(domain, &marking->solution->now, state, batch, ALL_AXES, &near);
    for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++) {
        double own[MAX_ROWS] = {0};
        storage_get_means(domain, state, batch * lanes + lane, own);
        for (int n = 0; n < domain->neighbours.faces * variables; n++) {
            const double unit = marking->units[n % variables];
            const double mean = own[n % variables];
            const double slope =
                unit == 0.0
                    ? 0.0
                    : 0.5 * (neighbour_mean(&near, n / variables, n % variables, lane) - mean) /
                          (unit == UNIT_IS_CELL_MEAN ? mean : unit);
            smoothness[lane] = fmax(smoothness[lane], 2.0 * slope * slope);
        }
        derived_add_neighbours(domain, &marking->derived, own, &near, lane, &smoothness[lane]);
    }
}

/* Splits above twice the threshold; below half of it, a cell is willing to merge. */
static void mark_block(const struct block *block, void *context)
{
    const struct marking *marking = context;
    const struct config *config = marking->solution->config;
    const struct domain *domain = &marking->solution->domain;
    const bool has_modes = config->scheme.order > 1;
    /* Without modes the parent cannot be judged later; it would have twice the slope. */
    const double merge_below = 0.5 * config->amr.threshold / (has_modes ? 1.0 : 4.0);
    for (int64_t batch = block->first_batch; batch < block->first_batch + block->batches; batch++) {
        double smoothness[MAX_LANES];
        const struct stored *coefficients =
            storage_batch(domain, marking->solution->registers[0], batch);
        domain->kernels->smoothness(domain->scheme, coefficients, marking->units, smoothness);
        derived_add_modes(domain, &marking->derived, coefficients, smoothness);
        if (marking->compares_neighbours)
            add_neighbour_slopes(marking, batch, smoothness);
        for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++) {
            const int64_t cell = batch * domain->layout.lanes + lane;
            const struct leaf leaf = domain->mesh.leaves[cell];
            const bool is_troubled = smoothness[lane] > 2.0 * config->amr.threshold ||
                                     (marking->hides_feature && marking->hides_feature[cell]);
            if (is_troubled)
                marking->needs[cell] =
                    (signed char)(leaf.level + (leaf.level < config->grid.levels));
            if (is_below_static_level(config, leaf) ||
                (is_troubled && leaf.level < config->grid.levels))
                marking->changes[cell] = CHANGE_SPLIT;
            else if (!marking->hides_feature && !(smoothness[lane] >= merge_below))
                marking->changes[cell] = CHANGE_MERGE;
        }
    }
}

/* A family merges only if its parent too would be smooth, and not pinned. */
static void judge_parents(const struct marking *marking, const int64_t *families, int64_t count,
                          int64_t batch)
{
    const struct config *config = marking->solution->config;
    const struct domain *domain = &marking->solution->domain;
    struct spare_batch room;
    struct stored *parents = stored_in(&room);
    double smoothness[MAX_LANES];
    domain_restrict_families(domain, marking->solution->registers[0], families, count, batch,
                             parents);
    domain->kernels->smoothness(domain->scheme, parents, marking->units, smoothness);
    derived_add_modes(domain, &marking->derived, parents, smoothness);
    for (int lane = 0; lane < domain->layout.lanes; lane++) {
        const int64_t first = families[layout_cell_in_lane(domain->layout, count, batch, lane)];
        const struct leaf parent = {domain->mesh.leaves[first].key,
                                    domain->mesh.leaves[first].level - 1};
        if (smoothness[lane] >= 0.5 * config->amr.threshold ||
            is_below_static_level(config, parent))
            for (int child = 0; child < grid_children(&config->grid); child++)
                marking->changes[first + child] = CHANGE_NONE;
    }
}

static bool watches(const struct config *config, int number)
{
    const unsigned fields = number == 0              ? 1U << FIELD_RHO
                            : number < GAS_PRESSURE  ? 1U << FIELD_MOMENTUM | 1U << FIELD_VORTICITY
                            : number == GAS_PRESSURE ? 1U << FIELD_PRESSURE | 1U << FIELD_ENERGY
                            : number < GAS_STATE_NUMBERS
                                ? 1U << FIELD_B | 1U << FIELD_CURRENT
                                : 1U << (FIELD_SCALAR + number - GAS_STATE_NUMBERS);
    return config->amr.fields & fields;
}

/* Each change is a fraction of the number's largest size, or of its vector's. */
bool marking_minds(const struct config *config, const struct gas_range *range)
{
    for (int n = 0; n < GAS_NUMBERS; n++) {
        const bool is_vector = n > 0 && n != GAS_PRESSURE && n < GAS_STATE_NUMBERS;
        const int first = !is_vector ? n : n < GAS_PRESSURE ? GAS_VELOCITY : GAS_FIELD;
        double unit =
            first == GAS_FIELD ? LEAST_VECTOR_SCALE * sqrt(range->most[GAS_PRESSURE]) : 0.0;
        for (int other = first; other < first + (is_vector ? 3 : 1); other++)
            unit = fmax(unit, fmax(range->most[other], -range->least[other]));
        const double change = range->most[n] - range->least[n];
        if (range->troubled >> n & 1 && watches(config, n) &&
            0.5 * change * change > 2.0 * config->amr.threshold * unit * unit)
            return true;
    }
    return false;
}

signed char *marking_changes(struct solution *solution, const struct terms *terms,
                             const bool *hides_feature, struct buffer buffer)
{
    struct domain *domain = &solution->domain;
    /* Modes do not show an initial jump that lies on a face, a shock that has been flattened in a
     * soft gas, or anything at order 1. */
    struct marking marking = {
        .solution = solution,
        .hides_feature = hides_feature,
        .compares_neighbours =
            hides_feature || solution->scheme.is_soft || solution->config->scheme.order == 1,
        .changes = allocate(domain->mesh.count, sizeof(signed char)),
        .needs = allocate(domain->mesh.count, sizeof(signed char)),
    };
    if (!isnan(solution->config->amr.threshold)) {
        choose_units(solution, marking.units);
        marking.derived = derived_choose_units(solution, least_scale(solution));
    }
    if (marking.compares_neighbours)
        neighbour_means_exchange(domain, solution->registers[0]);
    domain_for_blocks(domain, BLOCKS_ALL, mark_block, &marking);
    if (buffer.width > 0.0)
        buffer_widen(domain, marking.needs, buffer, marking.changes);
    free(marking.needs);
    terms_mark(terms, solution, marking.changes);
    balance_changes(&domain->mesh, &domain->neighbours, &domain->halo, marking.changes);

    /* Last, since it is the dearest test, and dropping a merge never upsets the balance. */
    cell_list families = balance_families(&domain->mesh, marking.changes);
#pragma omp parallel for
    for (int64_t batch = 0; batch < layout_batches(domain->layout, families.count); batch++)
        judge_parents(&marking, families.items, families.count, batch);
    free(families.items);
    return marking.changes;
}
