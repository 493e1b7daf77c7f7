/* The kernels of one instruction set, precision and set of equations. Each works on one batch:
 * `lanes` cells or faces.
 *
 * A batch of cells is stored [variable][mode][lane]. A record, the modal flux through a batch of
 * faces, is stored [row][face mode][lane]. Both are aligned to a vector. Whatever is passed as
 * `void *` is stored so, in the kernels' precision and units; doubles are in the user's units.
 *
 * A lane's result never depends on which lane it is or on what the other lanes hold. */
#pragma once

#include <stdint.h>

#include "kernels/correction.h"
#include "kernels/exchange.h"
#include "kernels/force.h"
#include "kernels/scheme.h"
#include "kernels/stencil.h"

enum { MAX_LANES = 16, MAX_VECTOR_BYTES = 64 };

/* Cells are addressed by the offset of their first weight: an offset o >= 0 means own[o], a
 * negative one ghosts[~o]. A ghost holds only what a face sees of it: its trace, as a polynomial
 * that is constant along the face's normal. */
struct cell_arrays {
    const void *own, *ghosts;
};

enum face_kind { FACE_CONFORMING, FACE_COARSE_LEFT, FACE_COARSE_RIGHT, FACE_KINDS };

/* Conforming faces: `cells` lists the left cells, then the right ones. The flux goes to the first
 * record, or, if fluxes are two-sided, to the first for the left cells and the second for the
 * right.
 *
 * Hanging faces: `cells` lists the coarse cells, then the fine ones of each subface in turn.
 * There is one record for each such list. */
struct face_batch {
    int axis;
    enum face_kind kind;
    const int64_t *cells;
    void *records;
    const void *upcoming; /* a batch of cells to prefetch meanwhile, or NULL */
    unsigned on_boundary; /* the lanes whose face lies on a boundary of the box */
    int side;             /* which that is, as a face's number */

    /* For diffusion: ghosts that show the derivative along the normal, and 1 / dx of each face. */
    const void *ghost_slopes;
    const double *inverse_size;

    const void *ghost_densities; /* [batch][lane]: the means of the cells that ghosts stand for */

    const struct correction *shifts; /* [subface][side] of the traces, or NULL */
};

/* target = u + base_weight (base - u) + time_step du/dt. Written thus, the coefficients of the
 * convex combination sum to exactly 1. The target may be the base, but not u. */
struct stage_output {
    void *target;
    const void *base;
    double base_weight, time_step;
};

/* A batch of cells whose faces are done. */
struct cell_batch {
    const void *coefficients;
    const double *cell_size; /* [lane] */
    const void *records;
    const int32_t *record_offsets; /* [face][lane] */
};

/* The mean of each enum heating, times `duration`, is added to heat[heating][lane], unless that
 * is NULL. */
struct heat_tally {
    double *heat;
    double duration;
};

/* What a look at a new batch found. Masks have one bit per lane. */
struct inspection {
    unsigned invalid; /* not finite, or a non-positive mean that no floor may fix */
    unsigned floored;
    unsigned too_thin;     /* the mean density was below its floor */
    unsigned steep_axes;   /* a bit for each axis along which the slope limiter may act */
    bool check_positivity; /* false if that limiter would change nothing */
    double floor_mass[MAX_LANES], floor_energy[MAX_LANES]; /* densities; set if floored */
};

/* Which energy gives a cell its pressure. Masks have one bit per lane. */
struct energy_choice {
    unsigned cold;                 /* the truncation error of the total energy would spoil it */
    unsigned needy;                /* cold, and clearly smooth: it calls for dual energy */
    unsigned faint;                /* its heat is lost in the round-off of the total energy */
    unsigned adiabatic;            /* there is no shock, so the thermal row gives it */
    unsigned warming;              /* a little of the residual may turn into heat */
    double dissipation[MAX_LANES]; /* and as much as this, which the jumps stand for */
};

/* Where the means of a cell lie: row r is at first[r * stride]. */
struct means {
    const double *first;
    int64_t stride;
};

/* What the slope limiter compares a batch with. Only the faces of the steep axes are set. */
struct surrounding_means {
    unsigned steep_axes;
    struct means across[MAX_FACES][MAX_LANES];
};

struct signal_speeds {
    double crossing_rate[MAX_LANES]; /* (|v| + c) / dx, over the axes by their overlap */
    double density[MAX_LANES];
    double fastest[MAX_LANES];     /* largest |v| + c of any axis */
    double powell_rate[MAX_LANES]; /* |div B| |v . B| / E */
};

/* In a cell whose crossing rate is r times the `rate` that the step allows for, all modes but the
 * mean change at the share a of their own rate, with 1 / r = of_mean + (1 - of_mean) a. */
struct slowing {
    double rate, of_mean;
};

/* Means over each cell, and extremes over its Gauss points. */
struct cell_measures {
    double kinetic[MAX_LANES], magnetic[MAX_LANES];
    double min_density[MAX_LANES], min_pressure[MAX_LANES];
    double interior_divergence[MAX_LANES]; /* of |div B| inside the cell */
    double jump_divergence[MAX_LANES];     /* of |B_F - B| . n over its faces */
    double signed_divergence[MAX_LANES];   /* of B_F . n over its faces */
};

/* A batch of cells on an open boundary, at both ends of a step. */
struct open_step {
    const void *before, *after;
    const double *cell_size; /* [lane] */
    double length;
    const void *heating; /* what sources have added to the cells and the gas outside, or NULL */
    const void *ambient_heating;  /* the same for cells of the ambient gas */
    double box_length, box_width; /* its longest and shortest sides */
    bool is_settled;              /* the initial state has stopped changing the ambient gas */
    bool is_held_up;              /* against gravity, so that it follows nothing but sources */
};

/* A fine level's ghosts are a blend of so many of the coarser level's states. */
enum { BLENDED = 3 };

/* One face of those leaves in a batch that have a finer level beyond it. Fluxes are tallies; see
 * scheme_tally_size. */
struct refluxing {
    int face;
    unsigned lanes;
    const void *coarse;      /* what the leaves' own step had */
    const void *fine;        /* batches of what the finer level's had */
    const int64_t *offsets;  /* [lane]: in those */
    const double *cell_size; /* [lane] */
};

typedef void face_kernel(const struct scheme *scheme, const struct stage_parameters *now,
                         struct cell_arrays arrays, const struct face_batch *faces);

/* Makes cells out of others, which may lie anywhere. */
typedef void transfer_kernel(const struct scheme *scheme, struct cell_arrays arrays,
                             const int64_t *cells, void *result);

/* See kernels/cooling.h. */
struct cooling;
struct cooled_cells;

/* See lodestone/plugin.h. */
struct lodestone_gas;
struct lodestone_source;

struct plugin_call {
    void (*source)(const double x[3], double time, const struct lodestone_gas *gas,
                   struct lodestone_source *source);
    double time, centre[MAX_LANES][MAX_DIMENSIONS];
};

/* As a unit of the smoothness indicator: each cell's own mean. */
#define UNIT_IS_CELL_MEAN (-1.0)

struct kernels {
    struct equations equations;
    const char *isa;
    int lanes;

    face_kernel *face_fluxes;

    /* The `rates` dx du/dt of the volume and face terms. They are laid out like the coefficients,
     * with one more row for `advance`. Meanwhile it prefetches the batch at `upcoming`. */
    void (*find_rate)(const struct scheme *scheme, const struct stage_parameters *now,
                      const struct cell_batch *cells, const void *upcoming, void *rates);

    /* Follows find_rate if the step is too long for some cells. Returns their lanes. */
    unsigned (*slow_modes)(const struct scheme *scheme, const struct stage_parameters *now,
                           const struct cell_batch *cells, struct slowing slowing, void *rates);

    /* With diffusion, these two take the place of face_fluxes and follow find_rate. The second adds
     * the cell's own terms to the rates, and adds to the tally. */
    face_kernel *faces_with_diffusion;
    void (*add_diffusion)(const struct scheme *scheme, const struct cell_batch *cells, void *rates,
                          const struct heat_tally *tally);

    /* For diffusion alone, these take the place of faces_with_diffusion and find_rate. */
    face_kernel *diffusive_faces;
    void (*find_face_rate)(const struct scheme *scheme, const struct cell_batch *cells,
                           void *rates);

    /* The steady `rates` that take a batch `from` one state `to` another, `less` others or NULL. */
    void (*find_mean_rate)(const struct scheme *scheme, const void *from, const void *to,
                           const void *less, const double *cell_size, double duration, void *rates);

    /* Tallies how much faster some `rates` raise the kinetic and magnetic energy of a `state` than
     * those of an `origin` near it. */
    void (*weigh_change)(const struct scheme *scheme, const void *origin, const void *state,
                         const void *rates, const double *cell_size,
                         const struct heat_tally *tally);

    /* The largest ambipolar diffusivity in each cell. */
    void (*most_ambipolar)(const struct scheme *scheme, const void *coefficients,
                           double *diffusivities);

    /* These add to the rates: the change of the coefficients in the unit of time, and uniform
     * gravity.
     */
    void (*add_source)(const struct scheme *scheme, const struct cell_batch *cells,
                       const void *source, void *rates);
    void (*add_gravity)(const struct scheme *scheme, const struct cell_batch *cells,
                        const double gravity[3], void *rates);

    /* So do these: the force and the work of an acceleration, and a force with three rows. */
    void (*accelerate)(const struct scheme *scheme, const void *coefficients,
                       const struct acceleration *acceleration, void *rates);
    void (*correct_force)(const struct scheme *scheme, const void *coefficients,
                          const struct correction *force, void *rates);

    /* As `fall`, by an acceleration whose weights are times. */
    void (*fall_unevenly)(const struct scheme *scheme, const double *cell_size,
                          const struct acceleration *acceleration, void *coefficients);

    /* Adds to the velocity at every point, and leaves the heat as it is. */
    void (*fall)(const struct scheme *scheme, const double gain[3], void *coefficients);

    /* Writes each output from the rates and Powell's source. Also gives the mean of div B. */
    void (*advance)(const struct scheme *scheme, const struct cell_batch *cells, const void *rates,
                    const struct stage_output *outputs, int output_count, double *mean_divergence);

    /* The modal limiter, on the `coefficients` that `advance` has made of `cells` in a `time_step`.
     * Returns the lanes that changed by much. */
    unsigned (*damp_modes)(const struct scheme *scheme, const struct stage_parameters *now,
                           const struct cell_batch *cells, double time_step, void *coefficients);

    /* Floors the means if need be, and screens the batch for the two limiters. */
    void (*inspect)(const struct scheme *scheme, const struct stage_parameters *now,
                    void *coefficients, const double *cell_size, struct inspection *found);

    void (*signal_speeds)(const struct scheme *scheme, const struct stage_parameters *now,
                          const void *coefficients, const double *cell_size,
                          const double *mean_divergence, struct signal_speeds *speeds);

    /* Returns the lanes that changed. */
    unsigned (*limit_slopes)(const struct scheme *scheme, const struct stage_parameters *now,
                             void *coefficients, const double *cell_size,
                             const struct surrounding_means *around);

    /* The positivity screen alone, for a batch that has changed since it was inspected. */
    bool (*may_be_negative)(const struct scheme *scheme, const struct stage_parameters *now,
                            const void *coefficients);

    /* `split_faces[face]` has a bit for each lane whose neighbours there are finer. The pressure
     * of the `adiabatic` lanes is not looked at. Returns the lanes that changed. Neither limiter
     * writes to the means. */
    unsigned (*limit_positivity)(const struct scheme *scheme, const struct stage_parameters *now,
                                 void *coefficients, const unsigned split_faces[MAX_FACES],
                                 unsigned adiabatic);

    /* Judges the `coefficients` that a stage has made of `cells`. With no `cells` nothing is known
     * of the jumps, and all gas counts as smooth. It also serves a scheme without dual energy. */
    void (*choose_energy)(const struct scheme *scheme, const struct stage_parameters *now,
                          const struct cell_batch *cells, const void *coefficients,
                          struct energy_choice *choice);

    /* Before `inspect`: raises the mean energy of these lanes until it holds their thermal one. */
    void (*cover_thermal)(const struct scheme *scheme, unsigned adiabatic, void *coefficients);

    /* After `limit_positivity`: makes one energy follow the other. Both this and the last keep the
     * sum of the energy and its residual. Returns the lanes that still have a notable residual. */
    unsigned (*reconcile_energies)(const struct scheme *scheme, const struct stage_parameters *now,
                                   const struct energy_choice *choice, void *coefficients);

    /* Shrinks each scalar towards its mean until its points are within its bounds. `cells` has the
     * jumps on the faces, or is NULL if they are unknown. Returns the lanes that changed. */
    unsigned (*bound_scalars)(const struct scheme *scheme, const struct stage_parameters *now,
                              const struct cell_batch *cells, void *coefficients);

    /* Projects B onto the fields that are divergence-free inside the cell. */
    void (*remove_divergence)(const struct scheme *scheme, void *coefficients);

    /* Writes the traces of `cells` on one face as [variable][face mode][lane], aligned. With
     * diffusion their slopes along the normal follow, for the lower face modes. See
     * scheme_halo_buffer_size. */
    void (*take_traces)(const struct scheme *scheme, struct cell_arrays arrays,
                        const int64_t *cells, int face, void *traces);

    /* These serve levels that take their own steps, and work on what take_traces writes. The first
     * joins the traces of the subfaces, in turn, into their whole face's. The second also gives the
     * traces without the cells' modes of the highest degree. The third lets the `fine` ones change
     * as those have. */
    void (*join_traces)(const struct scheme *scheme, const void *parts, void *whole);
    void (*take_lower_traces)(const struct scheme *scheme, const void *state, const int64_t *cells,
                              int face, void *traces, void *lower);
    void (*predict_traces)(const struct scheme *scheme, const void *fine,
                           const void *lower_at_start, const void *lower, void *predicted);
    void (*blend_traces)(const struct scheme *scheme, const void *const traces[BLENDED],
                         const double weights[BLENDED], void *blend);

    /* Makes a batch of ghosts out of batches of traces, and leaves their other modes alone. Each
     * lane shows one of the `subfaces`, which are numbered face by face, or the whole of face
     * ~number. */
    void (*split_traces)(const struct scheme *scheme, int axis, const void *traces,
                         const int32_t *subfaces, void *ghosts, void *slopes, void *densities);

    /* The first adds the flux through one face of the `cells`, times a duration, to a tally. The
     * second joins the tallies of subfaces, at `offsets` [subface][lane], into that of their whole
     * face. The third gives coarse cells those in place of their own. */
    void (*tally_flux)(const struct scheme *scheme, const struct cell_batch *cells, int face,
                       double duration, bool is_first, void *tally);
    void (*join_fluxes)(const struct scheme *scheme, const void *tallies, const int64_t *offsets,
                        void *whole);
    void (*reflux)(const struct scheme *scheme, const struct stage_parameters *now,
                   const struct refluxing *faces, void *coefficients);

    /* Adds the mean flux of mass along each face's axis, times a duration, to [face][lane]. */
    void (*tally_mass_flux)(const struct scheme *scheme, const struct cell_batch *cells,
                            double duration, double *tallies);

    /* For `cells` whose `face` is on an open boundary. `ghosts` come as their averages along the
     * normal, and leave with the incoming waves of the `memory`, which is [number][lane]. */
    void (*open_ghosts)(const struct scheme *scheme, const struct stage_parameters *now, int face,
                        const void *cells, const double *memory, void *ghosts);

    /* Moves the memory on over a step. With no cells `before`, it starts from the trace. */
    void (*advance_exterior)(const struct scheme *scheme, const struct stage_parameters *now,
                             int face, const struct open_step *step, double *memory);

    /* Turns a side's cells into uniform ones of the ambient gas, where that is known. */
    void (*ambient_cells)(const struct scheme *scheme, int face, const double *memory, void *cells);

    /* `ghosts` come as a wall's, and take on the velocity of what is `held`, which is
     * [number][Gauss point][lane]. `plates` get the gas on the plate itself, for diffusion. */
    void (*plate_ghosts)(const struct scheme *scheme, int face, const void *cells,
                         const double *held, void *ghosts, void *plates);

    /* Replaces each ghost that would send gas into its cell by one that sends none. */
    void (*shut_inflow)(const struct scheme *scheme, const struct stage_parameters *now, int face,
                        const void *cells, void *ghosts);

    /* The largest indicator S of any variable along any axis. Each variable is divided by its
     * entry of `units`, and skipped if that is 0. */
    void (*smoothness)(const struct scheme *scheme, const void *coefficients, const double *units,
                       double *smoothness);

    /* Raises that to the indicator of the pressure, as a fraction of its mean. */
    void (*pressure_smoothness)(const struct scheme *scheme, const void *coefficients,
                                double *smoothness);

    /* Between the first `rows` rows and their values, as [row][Gauss point][lane]. */
    void (*to_points)(const struct scheme *scheme, const void *coefficients, int rows,
                      double *values);
    void (*to_modes)(const struct scheme *scheme, const double *values, int rows,
                     void *coefficients);

    /* Adds it to the rates. Returns a bit for each scalar whose share it may change. */
    unsigned (*add_plugin_source)(const struct scheme *scheme, const struct cell_batch *cells,
                                  const struct plugin_call *call, void *rates);

    /* Writes the means of the cells' children as [child][row][lane], aligned. */
    void (*child_means)(const struct scheme *scheme, const void *coefficients, void *means);

    transfer_kernel *collect; /* copies the cells into one batch */
    transfer_kernel *prolong; /* gives one batch for each child number, with admissible means */
    transfer_kernel *coarsen; /* from `cells` [child][lane], gives the batch of their parents */

    /* Fills a row for each enum force_moment. */
    void (*weigh_force)(const struct scheme *scheme, const void *coefficients,
                        const struct force *force, const double frame[3],
                        double moments[][MAX_LANES]);

    /* Adds `force` to the velocity, and to the energy what that costs. */
    void (*add_impulse)(const struct scheme *scheme, void *coefficients, const struct force *force);

    /* The first adds a pull's force and work to the rates. The second gives the gas the velocity
     * that the pull would in its duration, and leaves the heat as it is. */
    void (*add_pull)(const struct scheme *scheme, const struct cell_batch *cells,
                     const struct pull *pull, void *rates);
    void (*kick)(const struct scheme *scheme, const double *cell_size, const struct pull *pull,
                 void *coefficients);

    /* A limiter moves mass within a cell. The first is called before a step, and the second after
     * it takes the work of that from the heat. */
    void (*note_density)(const struct scheme *scheme, const struct pull *pull,
                         const void *coefficients);
    void (*pay_for_lifting)(const struct scheme *scheme, const struct pull *pull,
                            void *coefficients);

    /* For the Poisson solver. It works in the stencil's own precision, and from order 2 on. */
    void (*apply_stencil)(const struct stencil *stencil, struct stencil_job job);

    /* Cooling over a step: the first finds a head start from the state before it, the second adds
     * that to a stage's rates, and the third does the rest. With no head start it does all of it,
     * and needs no state `before`. */
    void (*start_cooling)(const struct scheme *scheme, const struct cooling *cooling,
                          const void *coefficients, void *head_start);
    void (*add_cooling)(const struct scheme *scheme, const struct cooling *cooling,
                        const double *cell_size, const void *head_start, void *rates);
    void (*finish_cooling)(const struct scheme *scheme, const struct cooling *cooling,
                           const void *before, const void *head_start, void *coefficients,
                           struct cooled_cells *cooled);

    /* The means of |curl v|^2 and |curl B|^2, without the jumps on faces. */
    void (*curls)(const struct scheme *scheme, const void *coefficients, const double *cell_size,
                  double *vorticity_squared, double *current_squared);

    /* For the energy budgets. The first copies a batch, with the velocity in place of the momentum.
     * The second finds the jumps of such `vectors`, and the third each enum exchange_term but for
     * the boundaries of the box. The last adds what those of one side give; `held` is a plate's, or
     * NULL. */
    void (*take_vectors)(const struct scheme *scheme, const void *coefficients, void *vectors);
    face_kernel *vector_jumps;
    void (*weigh_exchange)(const struct scheme *scheme, const struct cell_batch *vectors,
                           const void *coefficients, double means[][MAX_LANES]);
    void (*weigh_outflow)(const struct scheme *scheme, int face, const void *coefficients,
                          const double *held, const double *cell_size, double means[][MAX_LANES]);

    /* The diagnostic counterparts of face_fluxes and advance. */
    face_kernel *face_jumps;
    void (*measure)(const struct scheme *scheme, const struct cell_batch *cells,
                    struct cell_measures *measures);
};

enum isa { ISA_AUTO, ISA_AVX512, ISA_AVX2, ISA_GENERIC, ISA_COUNT };

/* NULL if this CPU or this build lacks the instruction set. ISA_AUTO is the widest there is. */
const char *isa_name(enum isa isa);
const struct kernels *kernels_select(enum isa isa, const struct scheme *scheme);

/* NULL unless it is a folder of kernels/equations that the build lists. */
const struct equations *equations_named(const char *name);
