#include "src/physics/self_gravity/jeans.h"

#include <mpi.h>

#include "src/mesh/balance.h"
#include "src/params/sections/courant.h"
#include "src/problems/gas.h"
#include "src/util/comm.h"

/* Truelove et al. (1997) need so many points to a Jeans length. A cell has `order` along an axis.
 */
#define LEAST_POINTS 4.0

/* A family merges only if its parent would have this many times the cells that are asked for. */
#define MERGING_MARGIN 1.25

/* Steps, times the rate sqrt(4 pi G rho); free fall takes 1.9. The second is the longest step,
 * after which a cell that may split gains one level at most. */
#define MOST_STEP 0.2
#define MOST_STEP_OF_MESH 0.7

/* In the longest step, gas that needs its level moves by at most so many of its cells. */
#define MOST_DRIFT 6.0

static double rate_of(const struct config *config, double density)
{
    return sqrt(4.0 * M_PI * config_gravity_constant(config) * density);
}

struct jeans_cell {
    double density, speed;
    double coarseness; /* its size over the Jeans length */
};

/* Gas that expands faster than gravity acts cannot fragment, however cold it is. */
static bool outruns_gravity(const struct solution *solution, int64_t cell,
                            const struct lodestone_gas *gas, double rate)
{
    const struct domain *domain = &solution->domain;
    const int modes = solution->scheme.basis.modes;
    double u[MAX_ROWS * MAX_MODES], expansion = 0.0;
    storage_get_cell(domain, solution->registers[0], cell, u);
    for (int axis = 0; axis < domain->mesh.grid.dimensions; axis++)
        expansion +=
            u[(MOM_X + axis) * modes + 1 + axis] - gas->v[axis] * u[RHO * modes + 1 + axis];
    return 2.0 * ROOT_3 * expansion > 3.0 * rate * gas->rho * domain->cell_size[cell];
}

static struct jeans_cell look_at(const struct solution *solution, int64_t cell)
{
    const struct config *config = solution->config;
    double means[MAX_ROWS];
    storage_get_means(&solution->domain, solution->registers[0], cell, means);
    const struct lodestone_gas gas = gas_from_conserved(&solution->scheme, means);
    const double rate = rate_of(config, gas.rho);
    const double coarseness =
        solution->domain.cell_size[cell] * rate /
        (2.0 * M_PI * sqrt(solution->scheme.eos.gamma * gas.pressure / gas.rho));
    const bool matters = coarseness * config->amr.jeans_cells * 2.0 * MERGING_MARGIN > 1.0 &&
                         !outruns_gravity(solution, cell, &gas, rate);
    return (struct jeans_cell){gas.rho, sqrt(squared_length(gas.v)), matters ? coarseness : 0.0};
}

static double acceleration_of(const struct solution *solution, struct mesh_field *const *fields,
                              int count, int64_t cell)
{
    double slopes[3] = {0};
    for (int n = 0; n < count; n++) {
        const double *first =
            (const double *)fields[n]->values + layout_cell_offset(fields[n]->layout, cell);
        for (int64_t axis = 0; axis < solution->scheme.basis.dimensions; axis++)
            slopes[axis] += first[(1 + axis) * fields[n]->layout.lanes];
    }
    return 2.0 * ROOT_3 * sqrt(squared_length(slopes)) / solution->domain.cell_size[cell];
}

static void raise_to(double *most, double value)
{
    *most = value > *most ? value : *most;
}

static void survey_cell(const struct solution *solution, int64_t cell, struct jeans_survey *survey)
{
    const struct leaf leaf = solution->domain.mesh.leaves[cell];
    const struct jeans_cell found = look_at(solution, cell);
    raise_to(&survey->density[leaf.level], found.density);
    if (leaf.level > 0 && 2.0 * found.coarseness * solution->config->amr.jeans_cells > 1.0)
        raise_to(&survey->speed[leaf.level], found.speed);
    if (leaf.level == solution->config->grid.levels && found.coarseness > 0.0)
        reduction_note(&survey->coarseness, found.coarseness, leaf);
}

struct jeans_survey jeans_survey(const struct solution *solution, struct mesh_field *const *fields,
                                 int count)
{
    const struct mesh *mesh = &solution->domain.mesh;
    struct jeans_survey all = {0};
#pragma omp parallel if (mesh->count > CELLS_WORTH_THREADS)
    {
        struct jeans_survey own = {0};
#pragma omp for nowait
        for (int64_t cell = 0; cell < mesh->count; cell++) {
            survey_cell(solution, cell, &own);
            raise_to(&own.acceleration[mesh->leaves[cell].level],
                     acceleration_of(solution, fields, count, cell));
        }
#pragma omp critical(lodestone_merge)
        {
            for (int level = 0; level <= MAX_LEVELS; level++) {
                raise_to(&all.density[level], own.density[level]);
                raise_to(&all.acceleration[level], own.acceleration[level]);
                raise_to(&all.speed[level], own.speed[level]);
            }
            reduction_note(&all.coarseness, own.coarseness.value, own.coarseness.cell);
        }
    }
    const double own = all.coarseness.value;
    MPI_Allreduce(MPI_IN_PLACE, &all,
                  offsetof(struct jeans_survey, coarseness.cell) / sizeof(double), MPI_DOUBLE,
                  MPI_MAX, MPI_COMM_WORLD);
    all.coarseness.cell.key = own == all.coarseness.value ? all.coarseness.cell.key : INT64_MAX;
    return all;
}

struct step_limit jeans_longest_step(const struct jeans_survey *survey, const struct config *config)
{
    double length = INFINITY;
    for (int level = 0; !isnan(config->amr.jeans_cells) && level <= config->grid.levels; level++) {
        length =
            fmin(length, MOST_DRIFT * grid_cell_size(&config->grid, level) / survey->speed[level]);
        if (level < config->grid.levels)
            length = fmin(length, MOST_STEP_OF_MESH / rate_of(config, survey->density[level]));
    }
    return (struct step_limit){.length = length, .cause = "gravity"};
}

void jeans_limit_levels(const struct jeans_survey *survey, const struct config *config,
                        double longest[MAX_LEVELS + 1])
{
    for (int level = 0; level <= config->grid.levels; level++)
        longest[level] =
            fmin(fmin(longest[level], MOST_STEP / rate_of(config, survey->density[level])),
                 courant_step_under(config, survey->acceleration[level], level));
}

void jeans_mark(const struct solution *solution, signed char *changes)
{
    const struct config *config = solution->config;
    const struct mesh *mesh = &solution->domain.mesh;
    if (isnan(config->amr.jeans_cells))
        return;
#pragma omp parallel for if (mesh->count > CELLS_WORTH_THREADS)
    for (int64_t cell = 0; cell < mesh->count; cell++) {
        const double need = look_at(solution, cell).coarseness * config->amr.jeans_cells;
        if (need > 1.0 && mesh->leaves[cell].level < config->grid.levels)
            changes[cell] = CHANGE_SPLIT;
        else if (need > 0.0 && changes[cell] == CHANGE_MERGE)
            changes[cell] = CHANGE_NONE;
    }
}

bool jeans_is_resolved(const struct jeans_survey *survey, const struct solution *solution,
                       struct error *error)
{
    const struct config *config = solution->config;
    const double least = LEAST_POINTS / (double)config->scheme.order;
    if (config_has_sinks(config) || survey->coarseness.value * least <= 1.0)
        return true;
    const struct leaf cell = {(uint64_t)-comm_max(-(int64_t)survey->coarseness.cell.key),
                              config->grid.levels};
    fail(error, STATUS_SOLUTION_FAILED,
         "the Jeans length spans only %.3g cells, where scheme.order = %d needs %.3g,",
         1.0 / survey->coarseness.value, (int)config->scheme.order, least);
    solution_append_place(solution, cell, error);
    error_append(error,
                 ", so the gas would fragment because of the mesh; raise amr.levels%s, or set "
                 "amr.jeans_cells = none if that does not matter",
                 config->grid.dimensions == 3 ? ", allow sinks" : "");
    return false;
}
