#include "src/physics/terms.h"

#include <mpi.h>
#include <stdlib.h>
#include <string.h>

#include "src/dg/storage.h"

/* meson.build defines EACH_PHYSICS(X), as X(name) for each folder here. */
#define DECLARE(name) extern const struct term term_##name;
#define LIST(name) &term_##name,

EACH_PHYSICS(DECLARE)

static const struct term *const ALL[] = {EACH_PHYSICS(LIST)};

void terms_start(struct terms *terms, struct solution *solution)
{
    for (int n = 0; n < COUNT_OF(ALL); n++) {
        if (!ALL[n]->is_on(solution))
            continue;
        void *self = allocate((int64_t)ALL[n]->size, 1);
        terms->active[terms->count++] = (struct active_term){ALL[n], self};
        if (ALL[n]->start)
            ALL[n]->start(self, solution);
    }
}

bool terms_have_started(const struct terms *terms, struct error *error)
{
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        if (a->term->has_started && !a->term->has_started(a->self, error))
            return false;
    return true;
}

bool terms_prepare(const struct terms *terms, struct solution *solution, struct error *error)
{
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        if (a->term->prepare && !a->term->prepare(a->self, solution, terms, error))
            return false;
    return true;
}

void terms_free(struct terms *terms)
{
    for (struct active_term *a = terms->active; a < terms->active + terms->count; a++) {
        if (a->term->free)
            a->term->free(a->self);
        free(a->self);
    }
    terms->count = 0;
}

void terms_archive(const struct terms *terms, const struct solution *solution,
                   const struct config *written_with, struct archive *archive)
{
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        if (a->term->archive)
            a->term->archive(a->self, solution, written_with, archive);
}

void *terms_state(const struct terms *terms, const struct term *term)
{
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        if (a->term == term)
            return a->self;
    return NULL;
}

static bool is_local(const struct term *term, const struct solution *solution)
{
    return term->is_local && term->is_local(solution);
}

struct terms terms_chosen(const struct terms *terms, const struct solution *solution,
                          bool are_local)
{
    struct terms chosen = {0};
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        if (is_local(a->term, solution) == are_local)
            chosen.active[chosen.count++] = *a;
    return chosen;
}

bool terms_allow_local_steps(const struct terms *terms, const struct solution *solution)
{
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        if (!is_local(a->term, solution) && (a->term->add_rate || a->term->before_stage))
            return false;
    return true;
}

static void note_stiffness(const struct active_term *a, const struct solution *solution,
                           int64_t cell, double *most)
{
    double means[MAX_ROWS];
    storage_get_means(&solution->domain, solution->registers[0], cell, means);
    *most = fmax(*most, a->term->stiffness(a->self, solution, means));
}

void terms_find_stiffness(const struct terms *terms, const struct solution *solution,
                          double stiffness[MAX_LEVELS + 1])
{
    const struct neighbours *neighbours = &solution->domain.neighbours;
    const struct leaf *leaves = solution->domain.mesh.leaves;
    double own[MAX_LEVELS + 1] = {0};
    bool has_any = false;
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++) {
        has_any |= a->term->stiffness != NULL;
#pragma omp parallel for reduction(max                                                             \
                                   : own) if (a->term->stiffness &&                                \
                                              neighbours->cells > CELLS_WORTH_THREADS)
        for (int64_t cell = 0; cell < (a->term->stiffness ? neighbours->cells : 0); cell++) {
            unsigned relations = 0;
            for (int face = 0; face < neighbours->faces; face++)
                relations |= 1U << neighbour_across(neighbours, cell, face).relation;
            if (relations >> NEIGHBOUR_FINER & 1)
                note_stiffness(a, solution, cell, &own[leaves[cell].level]);
            if (relations >> NEIGHBOUR_COARSER & 1)
                note_stiffness(a, solution, cell, &own[leaves[cell].level - 1]);
        }
    }
    memcpy(stiffness, own, sizeof own);
    if (has_any)
        MPI_Allreduce(own, stiffness, MAX_LEVELS + 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
}

struct step_limit terms_limit_step(const struct terms *terms, struct solution *solution,
                                   struct step_limit limit)
{
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++) {
        const struct step_limit own =
            a->term->longest_step ? a->term->longest_step(a->self, solution) : limit;
        limit = own.length < limit.length ? own : limit;
    }
    return limit;
}

void terms_limit_levels(const struct terms *terms, double longest[MAX_LEVELS + 1])
{
    for (int level = 0; level <= MAX_LEVELS; level++)
        longest[level] = INFINITY;
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        if (a->term->limit_levels)
            a->term->limit_levels(a->self, longest);
}

double terms_most_acceleration(const struct terms *terms, const struct solution *solution)
{
    double sum = 0.0;
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        sum += a->term->most_acceleration ? a->term->most_acceleration(a->self, solution) : 0.0;
    return sum;
}

bool terms_may_quicken(const struct terms *terms, const struct solution *solution)
{
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        if (a->term->may_quicken && a->term->may_quicken(solution))
            return true;
    return false;
}

void terms_begin_attempt(const struct sync_point *start)
{
    const struct terms *terms = start->terms;
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        if (a->term->begin_attempt)
            a->term->begin_attempt(a->self, start);
}

void terms_begin_step(const struct terms *terms, const struct solution *solution, double length)
{
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        if (a->term->begin_step)
            a->term->begin_step(a->self, solution, length);
}

void terms_before_stage(const struct terms *terms, struct solution *solution,
                        const struct stored *state, double time)
{
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        if (a->term->before_stage)
            a->term->before_stage(a->self, solution, state, time);
}

static bool is_exact(const struct term *term, const struct solution *solution)
{
    return term->is_exact && term->is_exact(solution);
}

void terms_add_rates(const struct terms *terms, const struct term_batch *batch)
{
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        if (a->term->add_rate && !is_exact(a->term, batch->solution))
            a->term->add_rate(a->self, batch);
}

bool terms_any_exact(const struct terms *terms, const struct solution *solution)
{
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        if (is_exact(a->term, solution))
            return true;
    return false;
}

void terms_evolve(const struct terms *terms, const struct solution *solution, double duration,
                  struct stored *coefficients)
{
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        if (is_exact(a->term, solution) && a->term->evolve)
            a->term->evolve(solution, duration, coefficients);
}

void terms_evolve_batch(const struct terms *terms, const struct term_batch *batch, double time,
                        double duration, struct stored *coefficients)
{
    terms_evolve(terms, batch->solution, duration, coefficients);
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        if (is_exact(a->term, batch->solution) && a->term->evolve_in_place)
            a->term->evolve_in_place(a->self, batch, time, duration, coefficients);
}

void terms_accept(const struct terms *terms, struct solution *solution,
                  const struct step_reduction *found)
{
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        if (a->term->accept)
            a->term->accept(a->self, solution, found);
}

bool terms_may_go_on(const struct terms *terms, const struct solution *solution,
                     const struct step_reduction *found, struct error *error)
{
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        if (a->term->may_go_on && !a->term->may_go_on(a->self, solution, found, error))
            return false;
    return true;
}

void terms_mark(const struct terms *terms, struct solution *solution, signed char *changes)
{
    for (int n = 0; n < COUNT_OF(ALL); n++)
        if (ALL[n]->mark && ALL[n]->is_on(solution))
            ALL[n]->mark(terms_state(terms, ALL[n]), solution, changes);
}

void terms_before_remesh(const struct terms *terms, const struct solution *solution,
                         const signed char *changes, const struct partition *partition)
{
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        if (a->term->before_remesh)
            a->term->before_remesh(a->self, solution, changes, partition);
}

void terms_after_split(const struct terms *terms, const struct solution *solution, int64_t cell,
                       struct stored *children, int lane)
{
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        if (a->term->after_split)
            a->term->after_split(a->self, solution, cell, children, lane);
}

void terms_after_remesh(const struct terms *terms, struct solution *solution)
{
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        if (a->term->after_remesh)
            a->term->after_remesh(a->self, solution);
}

int32_t terms_cost(const struct terms *terms, const struct solution *solution, int64_t cell)
{
    int32_t cost = 0;
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        cost += a->term->add_cost ? a->term->add_cost(a->self, solution, cell) : 0;
    return cost;
}

double terms_power(const struct terms *terms, struct solution *solution)
{
    double power = 0.0;
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        power += a->term->power ? a->term->power(a->self, solution) : 0.0;
    return power;
}

double terms_work(const struct terms *terms)
{
    double work = 0.0;
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++)
        work += a->term->work ? a->term->work(a->self) : 0.0;
    return work;
}

bool terms_find_heating(const struct terms *terms, const struct solution *solution,
                        const struct boundary_batch *batch, const struct open_step *step,
                        struct stored *heating)
{
    bool has_any = false;
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++) {
        if (!a->term->add_heating)
            continue;
        if (!has_any)
            memset(heating, 0, storage_batch_bytes(&solution->domain));
        a->term->add_heating(a->self, solution, batch, step, heating);
        has_any = true;
    }
    return has_any;
}

/* To one of that name from the `first` on, or else as a new one. */
static void add_to_column(table_row *row, int64_t first, struct column column)
{
    for (int64_t n = first; n < row->count; n++)
        if (strcmp(row->items[n].name, column.name) == 0) {
            row->items[n].value += column.value;
            return;
        }
    *LIST_APPEND(*row) = column;
}

void terms_append_columns(const struct terms *terms, struct solution *solution, bool before_scalars,
                          bool measures, table_row *row)
{
    const int64_t first = row->count;
    for (const struct active_term *a = terms->active; a < terms->active + terms->count; a++) {
        if (!a->term->name_columns || a->term->columns_precede_scalars != before_scalars)
            continue;
        const char *names[MAX_TERM_COLUMNS];
        double values[MAX_TERM_COLUMNS] = {0};
        const int count = a->term->name_columns(solution, names);
        if (measures && count > 0)
            a->term->measure(a->self, solution, values);
        for (int c = 0; c < count; c++)
            add_to_column(row, a->term->shares_columns ? first : row->count,
                          (struct column){names[c], values[c]});
    }
}
