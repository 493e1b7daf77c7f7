/* The entries of struct kernels, where they are documented. */
#pragma once

#include "kernels/kernels.h"
#include "kernels/units.h"

/* These serve every set of equations. */

unsigned batch_bound_scalars(const struct scheme *scheme, const struct stage_parameters *now,
                             const struct cell_batch *cells, void *batch)
    PER_ISA(batch_bound_scalars);

void batch_smoothness(const struct scheme *scheme, const void *batch, const double *units,
                      double *smoothness) PER_ISA(batch_smoothness);

void batch_to_points(const struct scheme *scheme, const void *coefficients, int rows,
                     double *values) PER_ISA(batch_to_points);

void batch_to_modes(const struct scheme *scheme, const double *values, int rows, void *coefficients)
    PER_ISA(batch_to_modes);

void batch_curls(const struct scheme *scheme, const void *batch, const double *cell_size,
                 double *vorticity_squared, double *current_squared) PER_ISA(batch_curls);

void batch_apply_stencil(const struct stencil *stencil, struct stencil_job job)
    PER_ISA(batch_apply_stencil);

#ifdef EQUATIONS
#include "kernels/equations/equations.h"

face_kernel batch_face_fluxes PER_SET(batch_face_fluxes);

face_kernel batch_face_jumps PER_SET(batch_face_jumps);

void batch_take_traces(const struct scheme *scheme, struct cell_arrays arrays, const int64_t *cells,
                       int face, void *traces) PER_SET(batch_take_traces);

void batch_take_lower_traces(const struct scheme *scheme, const void *state, const int64_t *cells,
                             int face, void *traces, void *lower) PER_SET(batch_take_lower_traces);

void batch_predict_traces(const struct scheme *scheme, const void *fine, const void *lower_at_start,
                          const void *lower, void *predicted) PER_SET(batch_predict_traces);

void batch_find_rate(const struct scheme *scheme, const struct stage_parameters *now,
                     const struct cell_batch *cells, const void *upcoming, void *rates)
    PER_SET(batch_find_rate);

face_kernel batch_faces_with_diffusion PER_SET(batch_faces_with_diffusion);
face_kernel batch_diffusive_faces PER_SET(batch_diffusive_faces);
void batch_find_face_rate(const struct scheme *scheme, const struct cell_batch *cells, void *rates)
    PER_SET(batch_find_face_rate);

void batch_add_diffusion(const struct scheme *scheme, const struct cell_batch *cells, void *rates,
                         const struct heat_tally *tally) PER_SET(batch_add_diffusion);

void batch_find_mean_rate(const struct scheme *scheme, const void *from, const void *to,
                          const void *less, const double *cell_size, double duration, void *rates)
    PER_SET(batch_find_mean_rate);

void batch_weigh_change(const struct scheme *scheme, const void *origin, const void *state,
                        const void *change, const double *cell_size, const struct heat_tally *tally)
    PER_SET(batch_weigh_change);

void batch_most_ambipolar(const struct scheme *scheme, const void *batch, double *diffusivities)
    PER_SET(batch_most_ambipolar);

void batch_add_source(const struct scheme *scheme, const struct cell_batch *cells,
                      const void *source, void *rates) PER_SET(batch_add_source);

void batch_add_gravity(const struct scheme *scheme, const struct cell_batch *cells,
                       const double gravity[3], void *rates) PER_SET(batch_add_gravity);
void batch_accelerate(const struct scheme *scheme, const void *coefficients,
                      const struct acceleration *acceleration, void *rates)
    PER_SET(batch_accelerate);
void batch_correct_force(const struct scheme *scheme, const void *coefficients,
                         const struct correction *force, void *rates) PER_SET(batch_correct_force);
unsigned batch_add_plugin_source(const struct scheme *scheme, const struct cell_batch *cells,
                                 const struct plugin_call *call, void *rates)
    PER_SET(batch_add_plugin_source);
void batch_fall_unevenly(const struct scheme *scheme, const double *cell_size,
                         const struct acceleration *acceleration, void *coefficients)
    PER_SET(batch_fall_unevenly);
void batch_fall(const struct scheme *scheme, const double gain[3], void *batch) PER_SET(batch_fall);

void batch_advance(const struct scheme *scheme, const struct cell_batch *cells, const void *rates,
                   const struct stage_output *outputs, int output_count, double *mean_divergence)
    PER_SET(batch_advance);

unsigned batch_damp_modes(const struct scheme *scheme, const struct stage_parameters *now,
                          const struct cell_batch *cells, double time_step, void *batch)
    PER_SET(batch_damp_modes);

void batch_inspect(const struct scheme *scheme, const struct stage_parameters *now, void *batch,
                   const double *cell_size, struct inspection *found) PER_SET(batch_inspect);

bool batch_may_be_negative(const struct scheme *scheme, const struct stage_parameters *now,
                           const void *batch) PER_SET(batch_may_be_negative);

unsigned batch_slow_modes(const struct scheme *scheme, const struct stage_parameters *now,
                          const struct cell_batch *cells, struct slowing slowing, void *rates)
    PER_SET(batch_slow_modes);

void batch_signal_speeds(const struct scheme *scheme, const struct stage_parameters *now,
                         const void *coefficients, const double *cell_size,
                         const double *mean_divergence, struct signal_speeds *speeds)
    PER_SET(batch_signal_speeds);

unsigned batch_limit_slopes(const struct scheme *scheme, const struct stage_parameters *now,
                            void *batch, const double *cell_size,
                            const struct surrounding_means *around) PER_SET(batch_limit_slopes);

unsigned batch_limit_positivity(const struct scheme *scheme, const struct stage_parameters *now,
                                void *batch, const unsigned split_faces[MAX_FACES],
                                unsigned adiabatic) PER_SET(batch_limit_positivity);

void batch_choose_energy(const struct scheme *scheme, const struct stage_parameters *now,
                         const struct cell_batch *cells, const void *batch,
                         struct energy_choice *choice) PER_SET(batch_choose_energy);

void batch_cover_thermal(const struct scheme *scheme, unsigned adiabatic, void *batch)
    PER_SET(batch_cover_thermal);

unsigned batch_reconcile_energies(const struct scheme *scheme, const struct stage_parameters *now,
                                  const struct energy_choice *choice, void *batch)
    PER_SET(batch_reconcile_energies);

void batch_open_ghosts(const struct scheme *scheme, const struct stage_parameters *now, int face,
                       const void *cells, const double *remembered, void *batch)
    PER_SET(batch_open_ghosts);

void batch_advance_exterior(const struct scheme *scheme, const struct stage_parameters *now,
                            int face, const struct open_step *step, double *remembered)
    PER_SET(batch_advance_exterior);

void batch_ambient_cells(const struct scheme *scheme, int face, const double *remembered,
                         void *batch) PER_SET(batch_ambient_cells);

void batch_plate_ghosts(const struct scheme *scheme, int face, const void *cells,
                        const double *held, void *ghosts, void *plates) PER_SET(batch_plate_ghosts);

void batch_shut_inflow(const struct scheme *scheme, const struct stage_parameters *now, int face,
                       const void *batch, void *outside) PER_SET(batch_shut_inflow);

void batch_child_means(const struct scheme *scheme, const void *batch, void *means)
    PER_SET(batch_child_means);

transfer_kernel batch_collect PER_SET(batch_collect);

transfer_kernel batch_prolong PER_SET(batch_prolong);

transfer_kernel batch_coarsen PER_SET(batch_coarsen);

void batch_weigh_force(const struct scheme *scheme, const void *batch, const struct force *force,
                       const double frame[3], double moments[][MAX_LANES])
    PER_SET(batch_weigh_force);

void batch_add_impulse(const struct scheme *scheme, void *batch, const struct force *force)
    PER_SET(batch_add_impulse);

void batch_add_pull(const struct scheme *scheme, const struct cell_batch *cells,
                    const struct pull *pull, void *rates) PER_SET(batch_add_pull);

void batch_note_density(const struct scheme *scheme, const struct pull *pull,
                        const void *coefficients) PER_SET(batch_note_density);

void batch_pay_for_lifting(const struct scheme *scheme, const struct pull *pull, void *coefficients)
    PER_SET(batch_pay_for_lifting);

void batch_kick(const struct scheme *scheme, const double *cell_size, const struct pull *pull,
                void *coefficients) PER_SET(batch_kick);

void batch_start_cooling(const struct scheme *scheme, const struct cooling *cooling,
                         const void *batch, void *head_start) PER_SET(batch_start_cooling);

void batch_add_cooling(const struct scheme *scheme, const struct cooling *cooling,
                       const double *cell_size, const void *head_start, void *rates)
    PER_SET(batch_add_cooling);

void batch_finish_cooling(const struct scheme *scheme, const struct cooling *cooling,
                          const void *before, const void *head_start, void *batch,
                          struct cooled_cells *cooled) PER_SET(batch_finish_cooling);

void batch_take_vectors(const struct scheme *scheme, const void *batch, void *vectors)
    PER_SET(batch_take_vectors);

face_kernel batch_vector_jumps PER_SET(batch_vector_jumps);

void batch_weigh_exchange(const struct scheme *scheme, const struct cell_batch *vectors,
                          const void *batch, double means[][MAX_LANES])
    PER_SET(batch_weigh_exchange);

void batch_weigh_outflow(const struct scheme *scheme, int face, const void *batch,
                         const double *held, const double *cell_size, double means[][MAX_LANES])
    PER_SET(batch_weigh_outflow);

void batch_pressure_smoothness(const struct scheme *scheme, const void *batch, double *smoothness)
    PER_SET(batch_pressure_smoothness);

void batch_measure(const struct scheme *scheme, const struct cell_batch *cells,
                   struct cell_measures *measures) PER_SET(batch_measure);
#endif
