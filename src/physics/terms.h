/* The terms that are on in a run. Each function does what term.h says of its namesake, for all. */
#pragma once

#include "src/physics/term.h"
#include "src/util/files/table.h"

/* Start from {0}. */
struct terms {
    int count;
    struct active_term {
        const struct term *term;
        void *self;
    } active[MAX_PHYSICS];
};

void terms_start(struct terms *terms, struct solution *solution);
bool terms_have_started(const struct terms *terms, struct error *error);
bool terms_prepare(const struct terms *terms, struct solution *solution, struct error *error);
void terms_free(struct terms *terms);
void terms_archive(const struct terms *terms, const struct solution *solution,
                   const struct config *written_with, struct archive *archive);

/* NULL if the term is off. */
void *terms_state(const struct terms *terms, const struct term *term);

/* Those that are local, or the others. They are only lent. */
struct terms terms_chosen(const struct terms *terms, const struct solution *solution,
                          bool are_local);
bool terms_allow_local_steps(const struct terms *terms, const struct solution *solution);

/* Collective if any term has one. Gives the most on either side of each level's faces to the next
 * finer one. */
void terms_find_stiffness(const struct terms *terms, const struct solution *solution,
                          double stiffness[MAX_LEVELS + 1]);

/* Gives the shortest of their limits and `limit`. */
struct step_limit terms_limit_step(const struct terms *terms, struct solution *solution,
                                   struct step_limit limit);

/* Gives each level's longest step, which is infinite if no term limits it. */
void terms_limit_levels(const struct terms *terms, double longest[MAX_LEVELS + 1]);

double terms_most_acceleration(const struct terms *terms, const struct solution *solution);
bool terms_may_quicken(const struct terms *terms, const struct solution *solution);
void terms_begin_attempt(const struct sync_point *start);
void terms_begin_step(const struct terms *terms, const struct solution *solution, double length);
void terms_before_stage(const struct terms *terms, struct solution *solution,
                        const struct stored *state, double time);
void terms_add_rates(const struct terms *terms, const struct term_batch *batch);
bool terms_any_exact(const struct terms *terms, const struct solution *solution);
void terms_evolve_batch(const struct terms *terms, const struct term_batch *batch, double time,
                        double duration, struct stored *coefficients);
void terms_evolve(const struct terms *terms, const struct solution *solution, double duration,
                  struct stored *coefficients);
void terms_accept(const struct terms *terms, struct solution *solution,
                  const struct step_reduction *found);
bool terms_may_go_on(const struct terms *terms, const struct solution *solution,
                     const struct step_reduction *found, struct error *error);

/* It also serves before the terms have started. */
void terms_mark(const struct terms *terms, struct solution *solution, signed char *changes);
void terms_before_remesh(const struct terms *terms, const struct solution *solution,
                         const signed char *changes, const struct partition *partition);
void terms_after_split(const struct terms *terms, const struct solution *solution, int64_t cell,
                       struct stored *children, int lane);
void terms_after_remesh(const struct terms *terms, struct solution *solution);
int32_t terms_cost(const struct terms *terms, const struct solution *solution, int64_t cell);

double terms_work(const struct terms *terms);
double terms_power(const struct terms *terms, struct solution *solution);

/* False if no term has any. */
bool terms_find_heating(const struct terms *terms, const struct solution *solution,
                        const struct boundary_batch *batch, const struct open_step *step,
                        struct stored *heating);

/* Appends their columns from one side of the scalars'. Collective if it `measures`; else the values
 * are zeros. */
void terms_append_columns(const struct terms *terms, struct solution *solution, bool before_scalars,
                          bool measures, table_row *row);
