/* The generators of plane waves, which may run obliquely through the box. */
#include <math.h>

#include "src/params/import/generators/generators.h"
#include "src/params/import/generators/state.h"

/* Athena++'s mark of an angle that the box decides. */
#define AUTOMATIC (-999.9)

struct frame {
    double unit[3][3]; /* along the wave, and twice across it */
    double wavelength;
};

static struct frame frame_of(struct translation *t, bool may_be_upright)
{
    struct athinput *input = &t->input;
    const double side[3] = {translation_boundary(t, 0), translation_boundary(t, 1),
                            translation_boundary(t, 2)};
    const bool is_along_y = may_be_upright && athinput_switch(input, "problem/ang_3_vert");
    const bool is_along_z = may_be_upright && athinput_switch(input, "problem/ang_2_vert");
    double turn = athinput_number_or(input, "problem/ang_3", AUTOMATIC);
    double tilt = athinput_number_or(input, "problem/ang_2", AUTOMATIC);
    if (turn == AUTOMATIC)
        turn = atan(side[0] / side[1]);
    const double cos_turn = is_along_y ? 0.0 : cos(turn), sin_turn = is_along_y ? 1.0 : sin(turn);
    if (tilt == AUTOMATIC)
        tilt = atan(0.5 * (side[0] * cos_turn + side[1] * sin_turn) / side[2]);
    const double cos_tilt = is_along_z ? 0.0 : cos(tilt), sin_tilt = is_along_z ? 1.0 : sin(tilt);
    struct frame frame = {{{cos_tilt * cos_turn, cos_tilt * sin_turn, sin_tilt},
                           {-sin_turn, cos_turn, 0.0},
                           {-sin_tilt * cos_turn, -sin_tilt * sin_turn, cos_tilt}},
                          INFINITY};
    for (int axis = 0; axis < 3; axis++) {
        if (frame.unit[0][axis] == 0.0)
            continue;
        frame.wavelength = fmin(frame.wavelength, side[axis] * frame.unit[0][axis]);
        if (axis >= t->dimensions)
            athinput_refuse(input, NULL,
                            "the wave leans along x%d, which the mesh lacks; set "
                            "problem/ang_%d = 0",
                            axis + 1, 4 - axis);
    }
    if (is_along_y || is_along_z) /* even if the wave also leans along a shorter side */
        frame.wavelength = is_along_z ? side[2] : side[1] * cos_tilt;
    return frame;
}

/* The sum of three terms with their factors. */
static struct key_name combination(const double factor[3], const char *const term[3])
{
    struct key_name sum = {""};
    for (int n = 0; n < 3; n++) {
        if (factor[n] == 0.0)
            continue;
        const char *sign = factor[n] < 0.0 ? (*sum.text ? " - " : "-") : (*sum.text ? " + " : "");
        sum = key_name("%.80s%s%.24s%s", sum.text, sign,
                       fabs(factor[n]) == 1.0 ? "" : key_name("%.16g * ", fabs(factor[n])).text,
                       term[n]);
    }
    return sum;
}

static void define_phase(struct translation *t, const struct frame *frame)
{
    state_define_number(t, "wavelength", frame->wavelength);
    state_define(t, "distance", combination(frame->unit[0], (const char *[]){"x", "y", "z"}).text);
    state_define(t, "phase", "2 * pi * {distance} / {wavelength}");
}

/* From the definitions {v_1} to {b_3}, which are in the wave's frame. */
static void set_vectors(struct translation *t, const struct frame *frame)
{
    static const char *const terms[2][3] = {{"{v_1}", "{v_2}", "{v_3}"},
                                            {"{b_1}", "{b_2}", "{b_3}"}};
    for (int vector = 0; vector < 2; vector++)
        for (int a = 0; a < 3; a++)
            state_set(
                t, key_name("%c_%c", "vb"[vector], 'x' + a).text,
                combination((double[]){frame->unit[0][a], frame->unit[1][a], frame->unit[2][a]},
                            terms[vector])
                    .text);
}

void import_alfven_wave(struct translation *t)
{
    const struct frame frame = frame_of(t, false);
    define_phase(t, &frame);
    state_define(t, "handedness", "{dir=1} == 1 ? 1 : -1");
    state_define(t, "b_1", "{b_par}");
    state_define(t, "b_2", "{b_perp} * sin({phase})");
    state_define(t, "b_3", "{handedness} * {b_perp} * cos({phase})");
    state_define(t, "v_1", "{v_par}");
    state_define(t, "v_2", "-{handedness} * {b_2}");
    state_define(t, "v_3", "-{handedness} * {b_3}");
    state_set(t, "pressure", "{pres}");
    set_vectors(t, &frame);
}

/* It stands if it is stable, and otherwise is the growing mode. */
void import_jeans_wave(struct translation *t)
{
    const struct frame frame = frame_of(t, false);
    const double sound = t->build.is_isothermal ? t->sound_speed : 1.0;
    const double lengths = athinput_number(&t->input, "problem/njeans");
    define_phase(t, &frame);
    draft_set_number(&t->draft, "gravity.constant",
                     M_PI * pow(sound * lengths / frame.wavelength, 2));
    state_define_number(t, "growth", sound * sqrt(fmax(lengths * lengths - 1.0, 0.0)));
    state_define(t, "density",
                 "1 + {amp} * sin({phase}) + {amp}^2 * sin(2 * pi * x / {wavelength})");
    state_set(t, "rho", "{density}");
    state_define_number(t, "rest_pressure", t->build.is_isothermal ? 0.0 : 1.0 / t->gamma);
    state_set(t, "pressure", "{rest_pressure} + {amp} * sin({phase})");
    for (int a = 0; a < 3; a++)
        state_set(
            t, key_name("v_%c", 'x' + a).text,
            key_name("%.16g * {growth} * {amp} * cos({phase}) / {density}", frame.unit[0][a]).text);
}

/* A small wave on gas of density 1, in the frame of that gas. */
struct mode {
    double speed, rho, v[3], pressure, b[3];
};

static const double FIELD[3] = {1.0, M_SQRT2, 0.5};

/* `place` counts outwards from the entropy wave, with the sign of the wave's direction. The
 * amplitudes are those of Roe and Balsara (1996). */
static struct mode magnetic_mode(int place, double sound)
{
    const double across = hypot(FIELD[1], FIELD[2]), sign = place < 0 ? -1.0 : 1.0;
    const double y = FIELD[1] / across, z = FIELD[2] / across;
    if (place * place == 4)
        return (struct mode){sign * FIELD[0], .v = {0.0, sign * z, -sign * y}, .b = {0.0, -z, y}};
    const double sum = sound * sound + FIELD[0] * FIELD[0] + across * across;
    const double gap = sqrt(sum * sum - 4.0 * pow(sound * FIELD[0], 2.0));
    const bool is_fast = place * place == 9;
    const double own = sqrt(0.5 * (sum + (is_fast ? gap : -gap))), other = sound * FIELD[0] / own;
    const double share = sqrt(fabs(sound * sound - other * other) / gap);
    const double bend = (is_fast ? 1.0 : -1.0) * sqrt(1.0 - share * share);
    return (struct mode){sign * own,
                         share,
                         {sign * share * own, -sign * bend * other * y, -sign * bend * other * z},
                         share * sound * sound,
                         {0.0, bend * sound * y, bend * sound * z}};
}

/* Athena++ numbers the waves by their speed. */
static struct mode mode_of(struct translation *t)
{
    const int flag = athinput_whole(&t->input, "problem/wave_flag");
    const bool has_entropy = !t->build.is_isothermal;
    const int last = (t->build.is_magnetic ? 5 : 3) + has_entropy;
    const double sound = has_entropy ? 1.0 : t->sound_speed;
    if (flag < 0 || flag > last)
        athinput_refuse(&t->input, "problem/wave_flag", "this gas has the waves 0 to %d", last);
    if (has_entropy && flag == 3)
        return (struct mode){.rho = 1.0};
    if (t->build.is_magnetic)
        return magnetic_mode(flag < 3 ? flag - 3 : flag - last + 3, sound);
    if (flag == 1 || flag == 2)
        return (struct mode){.v = {0.0, flag == 1, flag == 2}};
    const double speed = flag == 0 ? -sound : sound;
    return (struct mode){speed, 1.0, {speed}, sound * sound, {0}};
}

/* There the conserved variables are the sine waves, which matters at large amplitudes. */
void import_linear_wave(struct translation *t)
{
    const struct frame frame = frame_of(t, true);
    const struct mode mode = mode_of(t);
    define_phase(t, &frame);
    state_define(t, "wave", "{amp} * sin({phase})");
    state_define(t, "density", key_name("1 + %.16g * {wave}", mode.rho).text);
    for (int n = 0; n < 3; n++) {
        state_define(
            t, key_name("v_%d", n + 1).text,
            key_name("%s%.16g * {wave} / {density}", n ? "" : "{vflow=0} + ", mode.v[n]).text);
        state_define(t, key_name("b_%d", n + 1).text,
                     n ? key_name("%.17g + %.16g * {wave}", FIELD[n], mode.b[n]).text : "1");
    }
    state_define(t, "second_order",
                 key_name("{wave}^2 * (%.16g / {density} + %.16g) / 2",
                          pow(hypot(mode.v[0], hypot(mode.v[1], mode.v[2])), 2.0),
                          pow(hypot(mode.b[1], mode.b[2]), 2.0))
                     .text);
    state_set(t, "rho", "{density}");
    state_set(
        t, "pressure",
        key_name("1 / {gamma} + %.16g * {wave} - ({gamma} - 1) * {second_order}", mode.pressure)
            .text);
    set_vectors(t, &frame);
    if (!athinput_switch(&t->input, "problem/test"))
        return;
    const double speed = fabs(mode.speed + athinput_number_or(&t->input, "problem/vflow", 0.0));
    if (speed == 0.0)
        athinput_refuse(&t->input, "problem/test", "a wave at rest has no period");
    else
        t->end_time *= frame.wavelength / speed;
}
