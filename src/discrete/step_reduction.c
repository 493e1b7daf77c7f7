#include "src/discrete/step_reduction.h"

#include "src/base/comm.h"

void survey_note(struct extreme *extreme, double value, struct leaf cell)
{
    if (value > extreme->value || (value == extreme->value && cell.key < extreme->cell.key))
        *extreme = (struct extreme){value, cell};
}

void survey_cell(struct survey *survey, const struct signal_speeds *speeds, int lane,
                 struct leaf cell)
{
    survey_note(&survey->crossing_rate, speeds->crossing_rate[lane], cell);
    survey_note(&survey->signal_speed, speeds->fastest[lane], cell);
    survey_note(&survey->powell_rate, speeds->powell_rate[lane], cell);
    if (cell.level > survey->finest_level)
        survey->finest_level = cell.level;
}

void survey_batch(struct survey *survey, const struct domain *domain, int64_t batch,
                  const double *weights, const double *mean_divergence)
{
    struct signal_speeds speeds;
    domain->kernels->signal_speeds(domain->scheme, weights, domain_cell_sizes(domain, batch),
                                   mean_divergence, &speeds);
    for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++)
        survey_cell(survey, &speeds, lane,
                    domain->mesh.leaves[batch * domain->layout.lanes + lane]);
}

void survey_merge(struct survey *survey, const struct survey *other)
{
    survey_note(&survey->crossing_rate, other->crossing_rate.value, other->crossing_rate.cell);
    survey_note(&survey->signal_speed, other->signal_speed.value, other->signal_speed.cell);
    survey_note(&survey->powell_rate, other->powell_rate.value, other->powell_rate.cell);
    survey_note(&survey->invalid, other->invalid.value, other->invalid.cell);
    survey_note(&survey->source_share, other->source_share.value, other->source_share.cell);
    if (other->finest_level > survey->finest_level)
        survey->finest_level = other->finest_level;
    survey->limited_cells += other->limited_cells;
    survey->floored_cells += other->floored_cells;
    survey->thin_cells += other->thin_cells;
    survey->debts += other->debts;
    survey->stray_cells += other->stray_cells;
    scalar_bounds_merge(survey->scalars.of, &other->scalars);
    survey->requests |= other->requests;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): MPI fixes the signature. */
static void merge_for_mpi(void *other, void *survey, int *count, MPI_Datatype *type)
{
    (void)type;
    for (int i = 0; i < *count; i++)
        survey_merge((struct survey *)survey + i, (const struct survey *)other + i);
}

void survey_reduce(struct survey *survey)
{
    if (comm_size() == 1)
        return;
    MPI_Datatype type;
    MPI_Op merge;
    MPI_Type_contiguous(sizeof *survey, MPI_BYTE, &type);
    MPI_Type_commit(&type);
    MPI_Op_create(merge_for_mpi, true, &merge);
    const struct survey own = *survey;
    MPI_Allreduce(&own, survey, 1, type, merge, MPI_COMM_WORLD);
    MPI_Op_free(&merge);
    MPI_Type_free(&type);
}

void survey_unreduce(struct survey *survey)
{
    if (!comm_is_root())
        survey->limited_cells = survey->floored_cells = survey->thin_cells = survey->debts =
            survey->stray_cells = 0;
}
