#include "src/dg/step_reduction.h"

#include <string.h>

#include "src/util/comm.h"

const double NO_DIVERGENCE[MAX_LANES] = {0};

void reduction_note(struct extreme *extreme, double value, struct leaf cell)
{
    if (value > extreme->value || (value == extreme->value && cell.key < extreme->cell.key))
        *extreme = (struct extreme){value, cell};
}

void reduction_cell(struct step_reduction *found, const struct signal_speeds *speeds, int lane,
                    struct leaf cell)
{
    reduction_note(&found->crossing_rate, speeds->crossing_rate[lane], cell);
    reduction_note(&found->signal_speed, speeds->fastest[lane], cell);
    reduction_note(&found->powell_rate, speeds->powell_rate[lane], cell);
    if (speeds->crossing_rate[lane] > found->level_rate[cell.level])
        found->level_rate[cell.level] = speeds->crossing_rate[lane];
}

void reduction_batch(struct step_reduction *found, const struct domain *domain,
                     const struct stage_parameters *now, int64_t batch,
                     const struct stored *coefficients, const double *mean_divergence)
{
    struct signal_speeds speeds;
    const double per_density = 1.0 / now->density_scale, per_rate = 1.0 / now->rate_scale;
    domain->kernels->signal_speeds(domain->scheme, now, coefficients,
                                   domain_cell_sizes(domain, batch), mean_divergence, &speeds);
    for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++) {
        const struct leaf cell = domain->mesh.leaves[batch * domain->layout.lanes + lane];
        reduction_cell(found, &speeds, lane, cell);
        rate_tail_add(&found->tail, speeds.crossing_rate[lane] * per_rate,
                      speeds.density[lane] * per_density);
        found->level_cells[cell.level]++;
        found->finest_level = cell.level > found->finest_level ? cell.level : found->finest_level;
    }
}

void reduction_forget_speeds(struct step_reduction *found)
{
    found->crossing_rate = found->signal_speed = (struct extreme){0};
    found->tail = (struct rate_tail){0};
    memset(found->level_cells, 0, sizeof found->level_cells);
    memset(found->level_rate, 0, sizeof found->level_rate);
}

void reduction_merge(struct step_reduction *found, const struct step_reduction *other)
{
    reduction_note(&found->crossing_rate, other->crossing_rate.value, other->crossing_rate.cell);
    reduction_note(&found->signal_speed, other->signal_speed.value, other->signal_speed.cell);
    reduction_note(&found->powell_rate, other->powell_rate.value, other->powell_rate.cell);
    reduction_note(&found->invalid, other->invalid.value, other->invalid.cell);
    reduction_note(&found->floored, other->floored.value, other->floored.cell);
    for (int n = 0; n < MAX_PHYSICS; n++)
        reduction_note(&found->of_physics[n], other->of_physics[n].value,
                       other->of_physics[n].cell);
    rate_tail_merge(&found->tail, &other->tail);
    if (other->finest_level > found->finest_level)
        found->finest_level = other->finest_level;
    for (int level = 0; level <= MAX_LEVELS; level++) {
        found->level_cells[level] += other->level_cells[level];
        found->level_rate[level] = fmax(found->level_rate[level], other->level_rate[level]);
    }
    found->courant = fmax(found->courant, other->courant);
    found->slowed_cells += other->slowed_cells;
    found->damped_cells += other->damped_cells;
    found->limited_cells += other->limited_cells;
    found->floored_cells += other->floored_cells;
    found->thin_cells += other->thin_cells;
    found->cold_cells += other->cold_cells;
    found->deficits += other->deficits;
    found->stray_cells += other->stray_cells;
    scalar_bounds_merge(found->scalars.of, &other->scalars);
    found->requests |= other->requests;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): MPI fixes the signature. */
static void merge_for_mpi(void *other, void *found, int *count, MPI_Datatype *type)
{
    (void)type;
    for (int i = 0; i < *count; i++)
        reduction_merge((struct step_reduction *)found + i,
                        (const struct step_reduction *)other + i);
}

void reduction_share(struct step_reduction *found)
{
    if (comm_size() == 1)
        return;
    MPI_Datatype type;
    MPI_Op merge;
    MPI_Type_contiguous(sizeof *found, MPI_BYTE, &type);
    MPI_Type_commit(&type);
    MPI_Op_create(merge_for_mpi, true, &merge);
    const struct step_reduction own = *found;
    MPI_Allreduce(&own, found, 1, type, merge, MPI_COMM_WORLD);
    MPI_Op_free(&merge);
    MPI_Type_free(&type);
}

void reduction_unshare(struct step_reduction *found)
{
    if (!comm_is_root())
        found->damped_cells = found->limited_cells = found->floored_cells = found->thin_cells =
            found->deficits = found->stray_cells = found->slowed_cells = 0;
}
