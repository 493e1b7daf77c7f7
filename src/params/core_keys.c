#include "src/params/core_keys.h"

#include "src/mesh/plan/block.h"
#include "src/params/key_table.h"

DEFINE_CHOICES(axes, "x", "y", "z")
DEFINE_CHOICES(boundaries, "periodic", "outflow", "reflect", "fixed", "problem", "diode", "wall",
               "plate")
DEFINE_CHOICES(outflows, "characteristic", "copy")
DEFINE_CHOICES(gas_laws, "ideal", "isothermal")
DEFINE_CHOICES(divergence_schemes, "powell", "cleaning")
DEFINE_CHOICES(powell_states, "mean", "interpolated")
DEFINE_CHOICES(normal_fields, "alfven", "arithmetic")
DEFINE_CHOICES(cleaning_bases, "legendre", "divergence_free")
DEFINE_CHOICES(riemann_solvers, "hlld", "hll", "llf", "hllc")
DEFINE_CHOICES(limiters, "characteristic", "conserved", "none", "modal")
DEFINE_CHOICES(integrators, "auto", "rk1", "rk2", "rk3", "rk4", "dg63", "dg83", "dg74")
DEFINE_CHOICES(refinement_fields, "rho", "mom", "energy", "b", "pressure", "vorticity", "current",
               "scalar_1", "scalar_2", "scalar_3", "scalar_4", "scalar_5", "scalar_6", "scalar_7",
               "scalar_8")
DEFINE_CHOICES(extra_fields, "vorticity", "current", "div_b", "level", "beta", "entropy",
               "alfven_mach", "interior_vorticity", "interior_current", "potential", "kelvin",
               "number_density")
DEFINE_CHOICES(precisions, "single", "double")
DEFINE_CHOICES(field_shapes, "uniform", "random")
DEFINE_CHOICES(instruction_sets, "auto", "avx512", "avx2", "generic")

static const char *problems(int index)
{
    return index < PROBLEM_COUNT ? PROBLEMS[index]->name : NULL;
}

DEFINE_CONDITION(ideal, c->physics.eos == GAS_IDEAL, "physics.eos = ideal")
DEFINE_CONDITION(isothermal, c->physics.eos == GAS_ISOTHERMAL, "physics.eos = isothermal")
DEFINE_CONDITION(magnetic, c->physics.magnetic, "physics.magnetic")
DEFINE_CONDITION(powell, c->physics.magnetic && c->scheme.divergence == DIVERGENCE_POWELL,
                 "a field and scheme.divergence = powell")
DEFINE_CONDITION(cleaning, c->scheme.divergence != DIVERGENCE_POWELL,
                 "scheme.divergence = cleaning")
DEFINE_CONDITION(limiting, limiter_limits_slopes(c->scheme.limiter),
                 "scheme.limiter = characteristic or conserved")
DEFINE_CONDITION(modal, c->scheme.limiter == LIMITER_MODAL, "scheme.limiter = modal")
DEFINE_CONDITION(positivity, c->scheme.positivity, "scheme.positivity")
DEFINE_CONDITION(dual, config_suits_dual_energy(c),
                 "an ideal gas, the modal limiter, scheme.positivity and order 2 or more")
DEFINE_CONDITION(long_stepped, config_can_slow_voids(c),
                 "unconfined driving in a periodic 3D box, and the default scheme at orders 2 to 4")
DEFINE_CONDITION(open_boundary, grid_has_open_boundary(&c->grid),
                 "an outflow, diode or problem boundary")
DEFINE_CONDITION(with_beta, !isnan(c->problem.beta), "problem.beta")
DEFINE_CONDITION(random_field, c->problem.field_shape == FIELD_RANDOM, "problem.field = random")
DEFINE_CONDITION(repeatable, config_is_driven(c) || random_field_holds(c),
                 "driving or problem.field = random")
DEFINE_CONDITION(spectra, config_has_spectra(c), "output.spectrum_interval")
DEFINE_CONDITION(no_spectra, !config_has_spectra(c), "output.spectrum_interval = none")
DEFINE_CONDITION(measured, config_has_statistics(c),
                 "output.spectrum_interval or statistics.interval")
DEFINE_CONDITION(grids, config_has_grids(c), "output.grid_interval or `lodestone sample`")
DEFINE_CONDITION(refining, c->amr.levels > 0, "amr.levels")

/* clang-format off */
#define SIDE(key, face) \
    .name = (key), .type = KEY_CHOICE, .offset = offsetof(struct config, mesh.side[face]), \
    .meaning = "Overrides mesh.boundary at one end of an axis.", .choice = boundaries

#define FORMULA(key, index, default_text, text) \
    .name = "problem." key, .type = KEY_FORMULA, .fallback = (default_text), .meaning = (text), \
    .offset = offsetof(struct config, problem.formula[index])

#define OWN(key, index, default_text, text) FORMULA(key, index, default_text, text), .problem = "formula"
#define SCALAR(n) \
    FORMULA("scalar_" #n, GAS_STATE_NUMBERS + (n) - 1, "none", \
            "A passive scalar, per unit mass; none leaves the problem's own, or else 0."), \
    OPTIONAL, .scalar = (n)

#define GAS_STATE ANY_NUMBER, COUNT(GAS_STATE_NUMBERS, GAS_STATE_NUMBERS)

const struct key CORE_KEYS[] = {
    {KEY(problem.name, KEY_CHOICE, NULL,
         "The initial state, which brings its own defaults."),
     .choice = problems},
    {KEY(problem.bulk_velocity, KEY_REALS, "0 0 0", "A velocity added to the initial state."),
     ANY_NUMBER, COUNT(3, 3)},
    {KEY(problem.copies, KEY_INTEGERS, "none",
         "For weak scaling: the driving and a random field repeat this often along each axis."),
     FROM_TO(1, 1 << 30), COUNT(1, 3), OPTIONAL, .needs = &repeatable},
    {KEY(problem.monopoles, KEY_SWITCH, "false", "Lets your own initial field have a divergence."),
     .needs = &magnetic},
    {KEY(problem.angle, KEY_REAL, "45", "The direction of the flow, in degrees from the x axis."),
     FROM_TO(-360, 360), .problem = "vortex"},
    {KEY(problem.left, KEY_REALS, "1 0 0 0 1 0.75 1 0",
         "The state below the interface: rho v_x v_y v_z p B_x B_y B_z."),
     GAS_STATE, .problem = "shock_tube"},
    {KEY(problem.right, KEY_REALS, "0.125 0 0 0 0.1 0.75 -1 0", "The state above the interface."),
     GAS_STATE, .problem = "shock_tube"},
    {KEY(problem.interface, KEY_REAL, "auto",
         "The position of the interface; auto is the middle of the box."),
     ANY_NUMBER, .unset_word = "auto", .problem = "shock_tube"},
    {KEY(problem.axis, KEY_CHOICE, "x",
         "The axis along the tube. The two states keep their x, y and z components."),
     .choice = axes, .problem = "shock_tube"},
    {KEY(problem.density, KEY_REAL, "1", "The uniform density."), POSITIVE, .problem = "blast"},
    {KEY(problem.inner_pressure, KEY_REAL, "10", "The pressure inside the ball."),
     POSITIVE, .problem = "blast"},
    {KEY(problem.outer_pressure, KEY_REAL, "0.1", "The pressure outside the ball."),
     POSITIVE, .problem = "blast"},
    {KEY(problem.radius, KEY_REAL, "0.1", "The radius of the ball."), POSITIVE, .problem = "blast"},
    {KEY(problem.field, KEY_REALS, "0.7071067811865476 0.7071067811865476 0",
         "The uniform magnetic field."),
     ANY_NUMBER, COUNT(3, 3), .problem = "blast"},
    {.name = "problem.field", .type = KEY_CHOICE, .offset = offsetof(struct config, problem.field_shape),
     .fallback = "uniform", .meaning = "The field is uniform along x, or random with no net flux.",
     .choice = field_shapes, .problem = "turbulence", .is_namesake = true, .needs = &with_beta},
    {KEY(problem.field_k_min, KEY_REAL, "auto",
         "The random field's least wave number, in periods per longest side; auto is 1 per shortest side."),
     FROM_TO(1, MAX_WAVE_NUMBER), .unset_word = "auto", .problem = "turbulence", .needs = &random_field},
    {KEY(problem.field_k_max, KEY_REAL, "auto",
         "The random field's largest wave number; auto is 3 periods per shortest side, and the limit 8."),
     FROM_TO(1, MAX_WAVE_NUMBER), .unset_word = "auto", .problem = "turbulence", .needs = &random_field},
    {KEY(problem.seed, KEY_INTEGER, "1", "Chooses the random field; it is the same on any mesh."),
     FROM_TO(0, 1e15), .problem = "turbulence", .needs = &random_field},
    {KEY(problem.state, KEY_REALS, "1 0 0 0 1 0 0 0", "The state: rho v_x v_y v_z p B_x B_y B_z."),
     GAS_STATE, .problem = "uniform"},
    {KEY(problem.beta, KEY_REAL, "2",
         "The gas pressure over the mean magnetic one; none is no field."),
     FROM_TO(1e-30, 1e30), OPTIONAL, .problem = "turbulence"},
    {KEY(problem.turnovers, KEY_REAL, "10", "The length of the run, unless time.end is set."),
     ABOVE_UP_TO(0, 1e6), .problem = "turbulence"},
    {OWN("rho", 0, "1", "The density.")},
    {OWN("v_x", 1, "0", "A component of the velocity.")},
    {OWN("v_y", 2, "0", "A component of the velocity.")},
    {OWN("v_z", 3, "0", "A component of the velocity.")},
    {OWN("pressure", 4, "1", "The gas pressure."), .needs = &ideal},
    {OWN("b_x", 5, "none", "A component of the field, if no potential gives it."), OPTIONAL},
    {OWN("b_y", 6, "none", "A component of the field, if no potential gives it."), OPTIONAL},
    {OWN("b_z", 7, "none", "A component of the field, if no potential gives it."), OPTIONAL},
    {OWN("a_x", FORMULA_POTENTIAL, "none", "A component of the vector potential."), OPTIONAL},
    {OWN("a_y", FORMULA_POTENTIAL + 1, "none", "A component of the vector potential."), OPTIONAL},
    {OWN("a_z", FORMULA_POTENTIAL + 2, "none", "A component of the vector potential."), OPTIONAL},
    {KEY(problem.file, KEY_INPUT, NULL, "An HDF5 file of arrays indexed [x, y, z], or an .athdf file."),
     .problem = "arrays"},
    {KEY(problem.library, KEY_INPUT, NULL, "A shared library built against lodestone/plugin.h."),
     .problem = "plugin"},
    {SCALAR(1)}, {SCALAR(2)}, {SCALAR(3)}, {SCALAR(4)},
    {SCALAR(5)}, {SCALAR(6)}, {SCALAR(7)}, {SCALAR(8)},

    {KEY(mesh.cells, KEY_INTEGERS, NULL,
         "Cells along each axis, which must be cubes. The number of counts sets the dimension."),
     FROM_TO(1, 1 << 30), COUNT(1, 3)},
    {KEY(mesh.lower, KEY_REALS, NULL, "The box's low corner."), ANY_NUMBER, COUNT(1, 3)},
    {KEY(mesh.upper, KEY_REALS, NULL, "The box's high corner."), ANY_NUMBER, COUNT(1, 3)},
    {KEY(mesh.boundary, KEY_CHOICE, "periodic", "The condition on every boundary."),
     .choice = boundaries},
    {SIDE("mesh.boundary_x_low", 0)},
    {SIDE("mesh.boundary_x_high", 1)},
    {SIDE("mesh.boundary_y_low", 2)},
    {SIDE("mesh.boundary_y_high", 3)},
    {SIDE("mesh.boundary_z_low", 4)},
    {SIDE("mesh.boundary_z_high", 5)},

    {KEY(physics.eos, KEY_CHOICE, "ideal", "The equation of state."), .choice = gas_laws},
    {KEY(physics.gamma, KEY_REAL, "5/3", "The ratio of specific heats."),
     ABOVE_UP_TO(1, 10), .needs = &ideal},
    {KEY(physics.sound_speed, KEY_REAL, "1",
         "It sets the pressure, whatever the problem says."),
     FROM_TO(1e-90, 1e90), .needs = &isothermal},
    {KEY(physics.magnetic, KEY_SWITCH, "true", "False is hydrodynamics: no field is stored or written.")},
    {KEY(physics.scalars, KEY_INTEGER, "0", "The number of passive scalars."),
     FROM_TO(0, MAX_SCALARS)},

    {KEY(units.length, KEY_REAL, "none", "The code's length, in cm. With all four keys, figures are in physical units."),
     FROM_TO(1e-50, 1e50), OPTIONAL},
    {KEY(units.density, KEY_REAL, "none", "The code's density, in g/cm^3."), FROM_TO(1e-50, 1e50), OPTIONAL},
    {KEY(units.velocity, KEY_REAL, "none", "The code's velocity, in cm/s."), FROM_TO(1e-50, 1e50), OPTIONAL},
    {KEY(units.mean_molecular_weight, KEY_REAL, "none", "The mean mass of a particle, in hydrogen atoms."),
     FROM_TO(1e-4, 1e4), OPTIONAL},

    {KEY(scheme.order, KEY_INTEGER, "3", "The order of accuracy: the polynomials' degree plus one."),
     FROM_TO(1, MAX_ORDER)},
    {KEY(scheme.divergence, KEY_CHOICE, "cleaning",
         "How div B is controlled; only cleaning conserves."),
     .choice = divergence_schemes},
    {KEY(scheme.jump_damping, KEY_REAL, "0.5",
         "How strongly jumps of the normal field are damped; 0 is Guillet et al.'s scheme."),
     FROM_TO(0, 1), .needs = &powell},
    {KEY(scheme.powell_state, KEY_CHOICE, "mean",
         "The source is taken at the cell's mean, or between its trace and the face's state."),
     .choice = powell_states, .needs = &powell},
    {KEY(scheme.normal_field, KEY_CHOICE, "alfven",
         "A face's normal field averages the two sides' Alfven speeds, or their fields."),
     .choice = normal_fields, .needs = &magnetic},
    {KEY(scheme.powell_step_limit, KEY_REAL, "0.2",
         "The largest fraction of a cell's energy that the source may change in one step."),
     POSITIVE, .unset_word = "none", .needs = &powell},
    {KEY(scheme.cleaning_speed, KEY_REAL, "auto",
         "The speed c_h, which must exceed every signal's."),
     POSITIVE, .unset_word = "auto", .needs = &cleaning},
    {KEY(scheme.cleaning_upwinding, KEY_REAL, "0.3",
         "How strongly jumps of the normal field are damped; 1 is Guillet et al.'s scheme."),
     FROM_TO(0.1, 1), .needs = &cleaning},
    {KEY(scheme.cleaning_basis, KEY_CHOICE, "legendre", "The basis of the field."),
     .choice = cleaning_bases, .needs = &cleaning},
    {KEY(scheme.riemann, KEY_CHOICE, "hlld", "The Riemann solver; llf is local Lax-Friedrichs. Without a field the default is hllc."),
     .choice = riemann_solvers},
    {KEY(scheme.linear_faces, KEY_SWITCH, "true",
         "Smooth faces, and troubled ones of an isothermal gas in 3D, take a cheaper flux.")},
    {KEY(scheme.outflow, KEY_CHOICE, "characteristic",
         "Open boundaries store the incoming waves, or copy the cell inside, which can run away."),
     .choice = outflows, .needs = &open_boundary},
    {KEY(scheme.limiter, KEY_CHOICE, "modal",
         "Shock capturing; characteristic and conserved are slope limiters."),
     .choice = limiters},
    {KEY(scheme.limiter_threshold, KEY_REAL, "5",
         "Relative slopes below this many cell sizes per box length are never limited."),
     NOT_NEGATIVE, .needs = &limiting},
    {KEY(scheme.positivity, KEY_SWITCH, "true",
         "Keep density and pressure positive at every quadrature point.")},
    {KEY(scheme.dual_energy, KEY_SWITCH, "true",
         "While some gas is cold, evolve its thermal energy beside the total one."),
     .needs = &dual},
    {KEY(scheme.speed_limit, KEY_REAL, "2",
         "No point's flow or waves may be faster than this many times the means' fastest signal."),
     FROM_TO(1, 1e6), .unset_word = "none", .needs = &positivity},
    {KEY(scheme.mending_rounds, KEY_INTEGER, "16",
         "How often an unphysical cell mean is mixed with its neighbours, before the step is retried."),
     FROM_TO(0, 100), .needs = &modal},
    {KEY(scheme.retries, KEY_INTEGER, "3",
         "How often a step that leaves an unphysical mean is repeated, before floors apply."),
     FROM_TO(0, 3)},
    {KEY(scheme.floor, KEY_REAL, "1e-12",
         "The least density and pressure, as a fraction of their initial means; 1e-8 or more in single precision."),
     ABOVE_UP_TO(0, 0.1)},
    {KEY(scheme.floor_limit, KEY_REAL, "1e-3",
         "The run saves its state and fails once floors have added this fraction of its mass or energy."),
     POSITIVE, OPTIONAL, .needs = &positivity},
    {KEY(scheme.integrator, KEY_CHOICE, "auto",
         "The Runge-Kutta scheme; auto is the fastest that suits the order."),
     .choice = integrators},
    {KEY(scheme.cfl, KEY_REAL, "auto",
         "C in dt = C / (2 order - 1) / sum((|v| + c) / dx); auto is near the stability limit."),
     ABOVE_UP_TO(0, 10), .unset_word = "auto"},
    {KEY(scheme.slow_voids, KEY_SWITCH, "true",
         "Slows the higher modes of the few voids that would set the step."),
     .needs = &long_stepped},

    {KEY(time.end, KEY_REAL, NULL, "The time at which the run ends."), NOT_NEGATIVE},
    {KEY(time.max_steps, KEY_INTEGER, "none", "The step at which the run ends, if that is sooner."),
     FROM_TO(0, 1e15), .unset_word = "none"},
    {KEY(time.local_steps, KEY_SWITCH, "true", "Coarse levels take longer steps than fine ones."),
     .needs = &refining},
    {KEY(time.wall_limit, KEY_DURATION, "none",
         "The run stops at a checkpoint shortly before it has lasted this long."),
     POSITIVE, .unset_word = "none"},
    {KEY(time.min_step_ratio, KEY_REAL, "1e-6",
         "The run fails if the step falls below this fraction of the longest so far."),
     FROM_TO(0, 1)},

    {KEY(amr.levels, KEY_INTEGER, "0", "Levels of refinement above the base grid."), FROM_TO(0, MAX_LEVELS)},
    {KEY(amr.threshold, KEY_REAL, "0.03",
         "A cell splits if its smoothness indicator exceeds twice this, and merges below half."),
     POSITIVE, .unset_word = "none", .needs = &refining},
    {KEY(amr.fields, KEY_CHOICES, "rho b pressure", "The fields whose smoothness is watched; for vorticity and current, their size."),
     .choice = refinement_fields, .needs = &refining},
    {KEY(amr.interval, KEY_INTEGER, "auto",
         "Finest steps between adaptations; auto lets a signal cross about one cell."),
     FROM_TO(1, 1e15), .unset_word = "auto"},
    {KEY(amr.box_lower, KEY_REALS, "none", "The low corner of a box that is always refined."),
     ANY_NUMBER, COUNT(1, 3), .unset_word = "none"},
    {KEY(amr.box_upper, KEY_REALS, "none", "The high corner of that box."),
     ANY_NUMBER, COUNT(1, 3), .unset_word = "none"},
    {KEY(amr.box_level, KEY_INTEGER, "auto",
         "The least level of the cells that reach into that box; auto is amr.levels."),
     FROM_TO(0, MAX_LEVELS), .unset_word = "auto"},
    {KEY(amr.max_cells, KEY_INTEGER, "none",
         "The run saves its state and stops if the mesh would grow past this."),
     FROM_TO(1, 1e15), .unset_word = "none", .needs = &refining},
    {KEY(amr.imbalance, KEY_REAL, "0.02",
         "Repartition when a rank's cost exceeds the mean by this fraction."),
     NOT_NEGATIVE, .needs = &refining},

    {KEY(output.directory, KEY_PATH, NULL,
         "Where results go; by default output/NAME for NAME.ini.")},
    {KEY(output.snapshots, KEY_SWITCH, "true",
         "False writes none, but stops and failures still save the state.")},
    {KEY(output.snapshot_interval, KEY_REAL, "none",
         "Simulated time between snapshots, beside the first and last."),
     NOT_NEGATIVE, .unset_word = "none"},
    {KEY(output.history_interval, KEY_REAL, "auto",
         "Simulated time between history rows; auto is a hundredth of the run, 0 every step."),
     NOT_NEGATIVE, .unset_word = "auto"},
    {KEY(output.side_flows, KEY_SWITCH, "true", "The history sums what crosses each side.")},
    {.name = "output.integrals", .type = KEY_FORMULA, .fallback = "none", OPTIONAL,
     .meaning = "NAME = FORMULA, ...: integrals for the history.",
     .offset = offsetof(struct config, problem.formula[FORMULA_INTEGRAL_LIST])},
    {KEY(output.spectrum_interval, KEY_REAL, "none", "Simulated time between spectra, with all of [statistics]."),
     NOT_NEGATIVE, OPTIONAL},
    {KEY(output.spectrum_samples, KEY_INTEGER, "auto",
         "A spectrum's samples along each base cell; auto is scheme.order."),
     FROM_TO(1, 1024), .unset_word = "auto", .needs = &spectra},
    {KEY(output.grid_interval, KEY_REAL, "none", "Simulated time between sampled grids."),
     NOT_NEGATIVE, OPTIONAL},
    {KEY(output.grid_cells, KEY_INTEGERS, "auto",
         "A grid's samples along each axis, or along its longest side; auto is scheme.order to a cell."),
     FROM_TO(1, MAX_SAMPLES_ALONG_AXIS), COUNT(1, 3), .unset_word = "auto", .needs = &grids},
    {KEY(output.grid_lower, KEY_REALS, "auto", "A grid's low corner; auto is the box's."),
     ANY_NUMBER, COUNT(1, 3), .unset_word = "auto", .needs = &grids},
    {KEY(output.grid_upper, KEY_REALS, "auto",
         "A grid's high corner. Along an axis where the two corners agree, the grid is a slice."),
     ANY_NUMBER, COUNT(1, 3), .unset_word = "auto", .needs = &grids},
    {KEY(output.grid_precision, KEY_CHOICE, "single", "A grid's precision; values that do not fit single are written in double."),
     .choice = precisions, .needs = &grids},
    {KEY(output.grid_fields, KEY_CHOICES, "none", "What a grid holds beyond the primitive variables."),
     .choice = extra_fields, OPTIONAL, .needs = &grids},
    {KEY(output.checkpoint_steps, KEY_INTEGER, "none", "Steps between checkpoints."),
     FROM_TO(0, 1e15), .unset_word = "none"},
    {KEY(output.checkpoint_wall, KEY_DURATION, "3600", "Wall time between checkpoints."),
     NOT_NEGATIVE, .unset_word = "none"},
    {KEY(output.overwrite, KEY_SWITCH, "false",
         "Delete another run's results from the directory, instead of refusing it.")},
    {KEY(output.disk_limit, KEY_REAL, "auto", "A run whose outputs would need more GB is refused; auto is the free space."),
     ABOVE_UP_TO(0, 1e15), .unset_word = "auto"},

    {KEY(statistics.interval, KEY_REAL, "none", "Simulated time between PDFs and profiles."),
     NOT_NEGATIVE, OPTIONAL, .needs = &no_spectra},
    {KEY(statistics.structure_functions, KEY_SWITCH, "true", "Write structure functions with each spectrum."),
     .needs = &spectra},
    {KEY(statistics.pdfs, KEY_WORDS, "auto", "The fields that get a PDF on fixed bins, or none."),
     .unset_word = "auto", .needs = &measured},
    {KEY(statistics.joint, KEY_WORDS, "auto", "The pairs X:Y of fields that get a joint histogram, or none."),
     .unset_word = "auto", .needs = &measured},
    {KEY(statistics.bins, KEY_INTEGER, "256", "The bins of a PDF."), FROM_TO(1, 16384), .needs = &measured},
    {KEY(statistics.joint_bins, KEY_INTEGER, "64", "The bins along each side of a joint histogram."),
     FROM_TO(1, 512), .needs = &measured},
    {KEY(statistics.ranges, KEY_WORDS, "auto",
         "What the bins span, as FIELD:log:LOW:HIGH or FIELD:linear:LOW:HIGH."),
     .first_number = 3, .unset_word = "auto", .needs = &measured},
    {KEY(statistics.mach, KEY_REAL, "auto",
         "The Mach number that automatic bins are made for; auto is the driving's, or else 2."),
     FROM_TO(1e-6, 1e6), .unset_word = "auto"},
    {KEY(statistics.profiles, KEY_WORDS, "auto", "The fields that are averaged over planes, or none."),
     .unset_word = "auto", .needs = &measured},
    {KEY(statistics.profile_axes, KEY_CHOICES, "auto", "The axes of the profiles; auto is the mesh's last."),
     .choice = axes, .unset_word = "auto", .needs = &measured},
    {KEY(statistics.profile_layers, KEY_INTEGER, "auto",
         "The layers of a profile; auto is one for each base cell, up to 256."),
     FROM_TO(1, 16384), .unset_word = "auto", .needs = &measured},
    {KEY(statistics.budget_steps, KEY_INTEGER, "auto",
         "Finest steps between samples of the energy budgets, or 0 for none; auto is 16 with driving, else 1 with diffusive heating, else 0."),
     FROM_TO(0, 1e15), .unset_word = "auto"},

    {KEY(machine.isa, KEY_CHOICE, "auto", "The kernels' instruction set; auto is the CPU's widest."),
     .choice = instruction_sets},
    {KEY(machine.precision, KEY_CHOICE, "double",
         "The precision of the state and the kernels."),
     .choice = precisions},
    {KEY(machine.block_cells, KEY_INTEGER, "auto",
         "Cells in one task. It affects speed, but never the result."),
     FROM_TO(1, MAX_BLOCK_CELLS), .unset_word = "auto"},
    {KEY(machine.overlap, KEY_REAL, "auto",
         "The fraction of a stage that is computed while messages travel. It never affects the result."),
     FROM_TO(0, 1), .unset_word = "auto"},
    {KEY(machine.check_ranks, KEY_INTEGER, "none",
         "The number of ranks for which check forecasts the memory."),
     FROM_TO(1, 1e7), OPTIONAL},
    {KEY(machine.stripe_count, KEY_INTEGER, "auto",
         "The storage targets that a new snapshot or grid is spread over; auto is the directory's."),
     FROM_TO(1, 65535), .unset_word = "auto"},
    {KEY(machine.stripe_size, KEY_INTEGER, "auto",
         "MiB in a stripe, to which large datasets are aligned; auto is the directory's, and aligns to 1."),
     FROM_TO(1, 1024), .unset_word = "auto"},
    {KEY(machine.io_buffer, KEY_INTEGER, "32", "MiB of a snapshot that a rank writes or reads in one call."),
     FROM_TO(1, 1024)},
    {KEY(machine.io_hints, KEY_HINTS, "none", "Hints for MPI-IO, with snapshots and grids."), OPTIONAL},
};
/* clang-format on */

const int CORE_KEY_COUNT = COUNT_OF(CORE_KEYS);
