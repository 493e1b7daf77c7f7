/* Everything that the kernels need to know about the equations and the method. */
#pragma once

#include <stdbool.h>

#include "kernels/basis/basis.h"

/* The rows of a cell: these, less the field or the energy in a set that has none; psi with
 * cleaning; the density of each passive scalar; then those of enum dual_row, while some gas is
 * cold. With a field, fluxes and rates have psi's row in both divergence schemes: it carries the
 * flux B, so its rate is minus the weak divergence. */
enum variable { RHO, MOM_X, MOM_Y, MOM_Z, B_X, B_Y, B_Z, MHD_ENERGY };

/* The thermal energy, and the part of the conserved total that the energy's row does not hold. */
enum dual_row { DUAL_THERMAL, DUAL_RESIDUAL, DUAL_ROWS };

enum {
    MAX_GAS_ROWS = MHD_ENERGY + 2,
    MAX_SCALARS = 8,
    MAX_ROWS = MAX_GAS_ROWS + MAX_SCALARS + DUAL_ROWS
};

/* The range of a scalar per unit mass. {0} is the empty one. */
struct bounds {
    bool is_set;
    double least, most;
};

/* What a face notes for the limiters, as means over it. Each scalar's squared jump follows. */
enum face_jump {
    JUMP_OF_STATE, /* as a squared speed */
    JUMP_OF_SHOCK, /* the normal velocity's fall where the density jumps too, or minus its rise */
    JUMP_OF_PRESSURE, /* as a squared speed; this and the rest only in a set with an energy */
    JUMP_OF_ENERGY,   /* about the heat per mass that the face makes */
    JUMP_OF_DENSITY,  /* with its sign */
    DENSITY_OF_LEFT,  /* the two cells' means */
    DENSITY_OF_RIGHT,
    GAS_JUMPS
};

/* What code that serves every set of equations knows of one. See equations/equations.h. */
struct equations {
    const char *name;
    int rows; /* before psi's */
    bool has_field, has_energy;
};

/* With no energy equation gamma is 1 and c_s is given, so that gamma p / rho is always c_s^2. */
struct eos {
    double gamma;
    double sound_squared;
};

enum divergence_control { DIVERGENCE_POWELL, DIVERGENCE_CLEANING };
enum riemann_solver { RIEMANN_HLLD, RIEMANN_HLL, RIEMANN_LLF, RIEMANN_HLLC };
enum limiter { LIMITER_CHARACTERISTIC, LIMITER_CONSERVED, LIMITER_NONE, LIMITER_MODAL };

/* What lies beyond an open boundary: the waves that it remembers, or the cell inside. */
enum outflow { OUTFLOW_CHARACTERISTIC, OUTFLOW_COPY };

/* An open face remembers the gas outside as offsets + (1 - hold) times the cell's average along the
 * normal. The offsets are [face mode][row before psi's], in the face's frame. The ambient gas
 * follows in the same layout, but with the velocity and the pressure; a density of 0 is none yet.
 */
enum {
    SIDE_HOLD,
    SIDE_OFFSETS,
    MAX_EXTERIOR_SIZE = SIDE_OFFSETS + 2 * MAX_FACE_MODES * (MHD_ENERGY + 1)
};

/* The state at which Powell's source vector q is taken. */
enum powell_state { POWELL_CELL_MEAN, POWELL_INTERPOLATED };

/* How the two sides' normal fields are averaged into the face's. */
enum normal_field { NORMAL_FIELD_ALFVEN, NORMAL_FIELD_ARITHMETIC };

enum diffusive_term { VISCOSITY, RESISTIVITY, CONDUCTION, SCALAR_DIFFUSION, DIFFUSIVE_TERMS };

/* Its diffusivity is coefficient B^2 / rho^exponent, up to the limit. Within a step, it stays below
 * both step_ceiling and step_rate dx^2, for which that step is stable. */
struct ambipolar {
    double coefficient, exponent, limit;
    double step_ceiling, step_rate;
};

/* Each term's coefficient is an area per time; that of conduction is gamma chi. A jump across a
 * face counts as a gradient of `penalty` times the jump over the cell's size. */
struct diffusion {
    double coefficient[DIFFUSIVE_TERMS], penalty[DIFFUSIVE_TERMS];
    struct ambipolar ambipolar; /* with resistivity's penalty */
};

/* What the diffusive terms tally. */
enum heating { HEATING_VISCOUS, HEATING_OHMIC, HEATING_AMBIPOLAR, HEATINGS };

/* What a boundary of the box is to the fluxes. The ghosts of the first three are whole mirror
 * images, and no gas crosses the first four. */
enum boundary_rule {
    FACE_IS_MIRROR,          /* the field runs along it */
    FACE_IS_THREADED_MIRROR, /* the field is normal to it */
    FACE_IS_WALL,
    FACE_IS_PLATE,
    FACE_IS_OPEN,
    FACE_IS_FIXED,
    FACE_IS_ASKED
};

/* What a plate holds at each Gauss point: the velocity, and then p / rho. */
enum { PLATE_TEMPERATURE = 3, PLATE_NUMBERS };

/* What stored numbers count in. In single precision each is a power of two near the flow's own
 * scale, so that nothing overflows and converting is exact. In double precision all are 1. */
struct units {
    double density, speed, length;
    double field; /* the speed times the root of the density */
};

/* Constant once the settings are resolved, but for the dual energy and the ambipolar ceilings. */
struct scheme {
    struct basis basis;
    int variables; /* rows of a cell */
    int scalars;
    bool allows_dual_energy, has_dual_energy;
    struct equations equations;
    struct eos eos;

    bool diffuses, is_single;
    struct units units; /* known once the state's scales are */
    double unit_of_row[MAX_ROWS];

    double axis_overlap; /* how much the slower axes add to the crossing rate */

    enum normal_field normal_field;
    enum outflow outflow;
    enum boundary_rule sides[MAX_FACES];

    struct diffusion diffusion;

    enum divergence_control divergence;
    bool solenoidal; /* B is divergence-free inside each cell */
    enum powell_state powell_state;
    double jump_damping, cleaning_upwinding;

    enum limiter limiter;
    double slope_threshold; /* the TVB threshold per unit cell size: M~ / L */
    bool positivity;
    bool has_lean_faces; /* see traces/lean_face.h */
    bool is_stratified;  /* external gravity may hold up steep gas that is calm */
    bool is_soft;        /* shocks compress the gas far more than fourfold; see slow_shocks.h */
};

/* What is not known from the settings, or changes from one stage to the next. */
struct stage_parameters {
    double time;
    enum riemann_solver riemann; /* a retry may take a more diffusive one */
    bool has_linear_faces;       /* smooth faces do without it */
    unsigned upwinded_lanes;     /* of a batch of faces: those between levels; see cleaning.h */
    double cleaning_speed;       /* c_h */
    double cleaning_damping;     /* c_h^2 / c_p^2, the rate at which psi decays */
    double density_floor, pressure_floor;
    double density_scale;       /* the initial mean */
    double rate_scale;          /* at which its sound crosses a base cell */
    double inverse_speed_limit; /* for any point's flow and waves; 0 sets no bound */
    struct bounds scalar_bounds[MAX_SCALARS];
};

static inline bool scheme_cleans(const struct scheme *scheme)
{
    return scheme->divergence == DIVERGENCE_CLEANING;
}

static inline bool scheme_damps_modes(const struct scheme *scheme)
{
    return scheme->limiter == LIMITER_MODAL && scheme->basis.order > 1;
}

static inline bool scheme_bounds_contacts(const struct scheme *scheme)
{
    return scheme->equations.has_energy && scheme_damps_modes(scheme);
}

/* How many of enum face_jump a record has. */
static inline int scheme_gas_jumps(const struct scheme *scheme)
{
    return scheme->equations.has_energy ? GAS_JUMPS : JUMP_OF_PRESSURE;
}

static inline bool limiter_limits_slopes(enum limiter limiter)
{
    return limiter == LIMITER_CHARACTERISTIC || limiter == LIMITER_CONSERVED;
}

/* Whether a stage is followed by a second exchange, of the neighbours' means. */
static inline bool scheme_limits_slopes(const struct scheme *scheme)
{
    return limiter_limits_slopes(scheme->limiter) && scheme->basis.order > 1;
}

static inline int scheme_psi_row(const struct scheme *scheme)
{
    return scheme->equations.rows;
}

/* Only in a set that has one. */
static inline int scheme_energy_row(const struct scheme *scheme)
{
    return scheme->equations.rows - 1;
}

/* The rows of a cell before its scalars. */
static inline int scheme_gas_rows(const struct scheme *scheme)
{
    return scheme->equations.rows + scheme_cleans(scheme);
}

/* The row after the last scalar's. */
static inline int scheme_scalars_end(const struct scheme *scheme)
{
    return scheme_gas_rows(scheme) + scheme->scalars;
}

static inline int scheme_dual_row(const struct scheme *scheme, enum dual_row row)
{
    return scheme_scalars_end(scheme) + (int)row;
}

static inline void scheme_set_dual_energy(struct scheme *scheme, bool is_on)
{
    scheme->has_dual_energy = is_on;
    scheme->variables = scheme_scalars_end(scheme) + (is_on ? DUAL_ROWS : 0);
}

/* The rows that the flow only carries along: the scalars' and the dual energy's. */
static inline int scheme_carried_rows(const struct scheme *scheme)
{
    return scheme->variables - scheme_gas_rows(scheme);
}

/* The rows of a flux before its scalars. */
static inline int scheme_flux_rows(const struct scheme *scheme)
{
    return scheme_psi_row(scheme) + scheme->equations.has_field;
}

/* Whether the two cells of a face receive different fluxes. */
static inline bool scheme_has_two_sided_fluxes(const struct scheme *scheme)
{
    return !scheme_cleans(scheme) && scheme->powell_state == POWELL_INTERPOLATED;
}

static inline double units_time(struct units units)
{
    return units.length / units.speed;
}

static inline double units_pressure(struct units units)
{
    return units.field * units.field;
}

/* Coefficients in one cell. */
static inline int scheme_cell_size(const struct scheme *scheme)
{
    return scheme->variables * scheme->basis.modes;
}

/* Coefficients in the trace of one cell on one face. */
static inline int scheme_trace_size(const struct scheme *scheme)
{
    return scheme->variables * scheme->basis.face_modes;
}

/* Coefficients in the derivative of one cell along a face's normal, if ranks need it. */
static inline int scheme_slope_size(const struct scheme *scheme)
{
    return scheme->diffuses ? scheme->variables * scheme->basis.face_slope_modes : 0;
}

/* Numbers that another rank gets of one cell on one face: both of those, and then its mean density
 * if the limiter needs that. */
static inline int scheme_halo_buffer_size(const struct scheme *scheme)
{
    return scheme_trace_size(scheme) + scheme_slope_size(scheme) + scheme_bounds_contacts(scheme);
}

/* Where the ambient gas begins in an open face's memory. */
static inline int scheme_boundary_ambient(const struct scheme *scheme)
{
    return SIDE_OFFSETS + scheme_psi_row(scheme) * scheme->basis.face_modes;
}

static inline int scheme_exterior_size(const struct scheme *scheme)
{
    return scheme_boundary_ambient(scheme) + scheme_psi_row(scheme) * scheme->basis.face_modes;
}

/* The rows of a record. With dual energy the last is the normal velocity, for the work p div v. */
static inline int scheme_record_rows(const struct scheme *scheme)
{
    return scheme_flux_rows(scheme) + scheme_carried_rows(scheme) + scheme->has_dual_energy;
}

/* Coefficients in the flux through one face. */
static inline int scheme_flux_size(const struct scheme *scheme)
{
    return scheme_record_rows(scheme) * scheme->basis.face_modes;
}

/* Numbers in the record of one face. For the modal limiter, its flux is followed by the squared
 * jumps of the gas and of each scalar. */
static inline int scheme_record_size(const struct scheme *scheme)
{
    return scheme_flux_size(scheme) +
           (scheme_damps_modes(scheme) ? scheme_gas_jumps(scheme) + scheme->scalars : 0);
}

/* Numbers that diffusion adds to the record: for each row after the density, the lower modes of
 * half the jump. */
static inline int scheme_lift_size(const struct scheme *scheme)
{
    return scheme->diffuses ? (scheme->variables - 1) * scheme->basis.face_slope_modes : 0;
}

/* From one face's records to the next one's. */
static inline int scheme_record_stride(const struct scheme *scheme)
{
    return scheme_record_size(scheme) + scheme_lift_size(scheme);
}

/* Numbers in the tally of a face between two levels: the lower modes of its flux. */
static inline int scheme_tally_size(const struct scheme *scheme)
{
    return scheme_record_rows(scheme) * scheme->basis.face_slope_modes;
}
