/* The generators with shocks. Each follows what Athena++ computes, even where its paper differs. */
#include <math.h>

#include "src/params/import/generators/generators.h"
#include "src/params/import/generators/state.h"
#include "src/params/import/parts/release.h"

static int read_direction(struct translation *t)
{
    const int direction = athinput_whole(&t->input, "problem/shock_dir");
    if (direction >= 1 && direction <= t->dimensions)
        return direction - 1;
    athinput_refuse(&t->input, "problem/shock_dir", "the mesh has no such axis");
    return 0;
}

/* Athena++ gives the components in turn from the tube's axis on. */
static void translate_tube_boundary(struct translation *t, int axis, char side, const char *key)
{
    struct athinput *input = &t->input;
    const struct key_name temperature = key_name("problem/T%c", side);
    if (athinput_find(input, temperature.text) && !t->build.is_isothermal)
        athinput_refuse(input, temperature.text,
                        "a temperature needs the equation of state of "
                        "hydrogen; give a pressure instead");
    double gas[8] = {athinput_number(input, key_name("problem/d%c", side).text)};
    gas[4] = t->build.is_isothermal ? gas[0] * t->sound_speed * t->sound_speed
                                    : athinput_number(input, key_name("problem/p%c", side).text);
    for (int n = 0; n < 3; n++) {
        gas[1 + (axis + n) % 3] =
            athinput_number(input, key_name("problem/%c%c", 'u' + n, side).text);
        if (t->build.is_magnetic)
            gas[5 + (axis + n) % 3] =
                athinput_number(input, key_name("problem/b%c%c", 'x' + n, side).text);
    }
    draft_set_numbers(&t->draft, key, COUNT_OF(gas), gas);
}

void import_shock_tube(struct translation *t)
{
    const int axis = read_direction(t);
    draft_set(&t->draft, "problem.name", "shock_tube");
    draft_set(&t->draft, "problem.axis", "%c", 'x' + axis);
    draft_set_number(&t->draft, "problem.interface", athinput_number(&t->input, "problem/xshock"));
    translate_tube_boundary(t, axis, 'l', "problem.left");
    translate_tube_boundary(t, axis, 'r', "problem.right");
    state_set_scalars(t, key_name("1 / %d", t->build.scalars).text);
}

void import_blast(struct translation *t)
{
    state_define(t, "r", "sqrt((x - {x1_0=0})^2 + ({y} - {x2_0=0})^2 + ({z} - {x3_0=0})^2)");
    state_define(t, "inside",
                 "{r} >= {radius} ? 0 : {r} < {radius} - {ramp=0} ? 1 : ({radius} - {r}) / {ramp}");
    state_set(t, "rho", "{damb=1} * {drat=1}^{inside}");
    state_set(t, "pressure", "{pamb=1} * {prat}^{inside}");
    state_set(t, "b_x", "{b0} * cos({angle} * pi / 180)");
    state_set(t, "b_y", "{b0} * sin({angle} * pi / 180)");
}

void import_orszag_tang(struct translation *t)
{
    generator_needs_plane(t);
    state_set(t, "rho", "25 / (36 * pi)");
    state_set(t, "pressure", "5 / (12 * pi)");
    state_set(t, "v_x", "sin(2 * pi * y)");
    state_set(t, "v_y", "-sin(2 * pi * x)");
    state_set(t, "b_x", "sin(2 * pi * y) / sqrt(4 * pi)");
    state_set(t, "b_y", "sin(4 * pi * x) / sqrt(4 * pi)");
}

void import_rotor(struct translation *t)
{
    state_define(t, "r", "hypot(x, {y})");
    state_define(t, "taper", "{r} <= {r0} ? 1 : {r} <= {r1} ? (0.115 - {r}) / 0.015 : 0");
    state_define(t, "density", "1 + 9 * {taper}");
    state_define(t, "spin", "100 * {v0} * {taper} / {density}");
    state_set(t, "rho", "{density}");
    state_set(t, "v_x", "-{spin} * {y}");
    state_set(t, "v_y", "{spin} * x");
    state_set(t, "pressure", "{p0} + ({gamma} - 1) * {density} * ({spin} * {r})^2 / 2");
    state_set(t, "b_x", "{bx0}");
    if (!t->build.is_isothermal)
        draft_note(&t->draft, "Athena++'s rotor counts its kinetic energy twice, so the disc's "
                              "pressure exceeds p0. So it does here.");
}

void import_shu_osher(struct translation *t)
{
    state_set(t, "rho", "x < -0.8 ? 3.857143 : 1 + 0.2 * sin(5 * pi * x)");
    state_set(t, "v_x", "x < -0.8 ? 2.629369 : 0");
    state_set(t, "pressure", "x < -0.8 ? 10.33333 : 1");
}

void import_two_blasts(struct translation *t)
{
    const int along = 'x' + read_direction(t);
    state_set(t, "pressure",
              key_name("%c < 0.1 ? 1000 : %c > 0.9 ? 100 : 0.01", along, along).text);
}

/* Up to release 24, the diagonal meets the y axis at the first cell centre past the box's middle.
 * Athena++ sets whole cells by their centres, and the line here runs through that staircase. */
void import_implosion(struct translation *t)
{
    generator_needs_plane(t);
    const double cell = translation_their_cell(t, 1);
    const double past_middle = t->lower[1] + cell * (floor(0.5 * t->their_cells[1] + 0.5) + 0.5);
    const double fixed = 0.15 + 0.5 * cell;
    const bool is_fixed = fabs(past_middle - fixed) < 0.51 * cell ||
                          release_is_among(&t->input, t->releases, RELEASE_LATER,
                                           "the diagonal of lw_implode in this box");
    state_define_number(t, "diagonal", is_fixed ? fixed : past_middle);
    state_set(t, "rho", "x + {y} > {diagonal} ? {d_out} : {d_in}");
    state_set(t, "pressure", "x + {y} > {diagonal} ? {p_out} : {p_in}");
}

/* The Rankine-Hugoniot state behind a shock that runs into gas of sound speed 1. */
void import_cloud(struct translation *t)
{
    state_define(t, "compression", "({gamma} + 1) / ({gamma} - 1 + 2 / {Mach}^2)");
    state_set(t, "rho", "x < -2 ? {compression} : x^2 + {y}^2 + {z}^2 < 1 ? {drat} : 1");
    state_set(t, "v_x", "x < -2 ? {Mach} * (1 - 1 / {compression}) : 0");
    state_set(t, "pressure", "1 / {gamma} + (x < -2 ? {Mach}^2 * (1 - 1 / {compression}) : 0)");
    state_set(t, "b_x", "sqrt(2 / {beta})");
    t->own_side[0] = t->lower[0] < -2.0 ? "fixed" : NULL;
}

void import_magnetic_noh(struct translation *t)
{
    generator_needs_plane(t);
    state_define(t, "r", "hypot(x, y)");
    state_set(t, "rho", "{d} * {r}^{alpha}");
    state_set(t, "v_x", "{vr} * x / {r}");
    state_set(t, "v_y", "{vr} * y / {r}");
    state_set(t, "pressure", "{pcoeff} * ({bphi}^2 + {bz}^2) * {r}^(2 * {beta})");
    state_set(t, "a_z",
              "{bphi} / sqrt(4 * pi) * {r}^({beta} + 1) / ({beta} + 1) * "
              "(1 + {perturb=0} * cos({mphi=1} * arctan2(y, x)))");
    state_set(t, "b_z", "{bz} / sqrt(4 * pi) * {r}^{beta}");
}

/* Quirk (1994): every other one of Athena++'s cells behind the shock is disturbed. */
void import_odd_even_shock(struct translation *t)
{
    generator_needs_plane(t);
    const double cell = translation_their_cell(t, 0);
    state_define_number(t, "front", t->lower[0] + cell * ceil((0.4 - t->lower[0]) / cell - 0.5));
    state_define_number(t, "width", cell);
    state_define_number(t, "height", translation_their_cell(t, 1));
    state_define_number(t, "bottom", t->lower[1]);
    state_define(t, "disturbed", "x > {front} - {width} && mod((y - {bottom}) / {height}, 2) < 1");
    state_set(t, "rho", "x > {front} ? 1 : 3.692 - 0.135 * {disturbed}");
    state_set(t, "v_x", "x > {front} ? -5 : -0.625 + 0.219 * {disturbed}");
    state_set(t, "pressure", "x > {front} ? 0.6 : 26.85 - 1.31 * {disturbed}");
    state_set(t, "b_x", "{bx}");
}
