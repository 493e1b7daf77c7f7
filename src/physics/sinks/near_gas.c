#include "src/physics/sinks/near_gas.h"

/* The squared sound speed gains this times the squared Alfven speed. */
#define MAGNETIC_SUPPORT 0.37

void gas_index_free(struct gas_index *index)
{
    for (int level = 0; level <= MAX_LEVELS; level++)
        place_index_free(&index->of[level]);
    *index = (struct gas_index){0};
}

/* -1 if the level has no leaves on any rank. */
static int part_of(const struct sync_point *point, int level)
{
    return point->count == 1 ? 0
           : level >= point->coarsest && level < point->coarsest + point->count
               ? level - point->coarsest
               : -1;
}

static void index_level(struct gas_index *index, const struct mesh *mesh, int level)
{
    for (int64_t cell = 0; cell < mesh->count; cell++)
        if (mesh->leaves[cell].level == level)
            place_index_add(&index->of[level], place_of_leaf(&mesh->grid, mesh->leaves[cell]),
                            (int32_t)cell);
    index->is_made[level] = true;
}

struct finding {
    const struct place_index *index;
    const struct part *part;
    double radius;
    near_gas_list *found;
};

static void take_cell(const struct near_cell *near, void *context)
{
    const struct finding *f = context;
    const int64_t cell = squared_length(near->offset) < f->radius * f->radius
                             ? place_index_find(f->index, near->place)
                             : -1;
    if (cell < 0)
        return;
    const struct solution *solution = f->part->solution;
    double means[MAX_ROWS];
    storage_get_means(&solution->domain, f->part->state, cell, means);
    *LIST_APPEND(*f->found) = (struct near_gas){solution->part,
                                                cell,
                                                {near->offset[0], near->offset[1], near->offset[2]},
                                                solution->domain.cell_size[cell],
                                                gas_from_conserved(&solution->scheme, means)};
}

void near_gas_find(struct gas_index *index, const struct sync_point *point, int level,
                   const double centre[3], double radius, near_gas_list *found)
{
    const int part = part_of(point, level);
    if (part < 0)
        return;
    const struct mesh *mesh = &point->parts[part].solution->domain.mesh;
    if (index->parts != point->count)
        gas_index_free(index);
    index->parts = point->count;
    if (!index->is_made[level])
        index_level(index, mesh, level);
    sphere_visit(&mesh->grid, level, centre, radius, take_cell,
                 &(struct finding){&index->of[level], &point->parts[part], radius, found});
}

double near_gas_threshold(const struct solution *solution, const struct lodestone_gas *gas,
                          double radius)
{
    const double per_speed =
        M_PI / (4.0 * config_gravity_constant(solution->config) * radius * radius);
    const double thermal = per_speed * solution->scheme.eos.gamma * gas->pressure / gas->rho;
    return 0.5 * thermal +
           sqrt(0.25 * thermal * thermal + per_speed * MAGNETIC_SUPPORT * squared_length(gas->b));
}
