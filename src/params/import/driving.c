/* Turbulence: Athena++'s random impulses become Lodestone's force. */
#include <math.h>
#include <string.h>

#include "src/params/config.h"
#include "src/params/import/parts/release.h"
#include "src/params/import/steps.h"

/* Athena++ leaves out the waves on the edges of its band, and Lodestone takes them in. */
#define BAND_MARGIN 1e-6

/* Of a turnover: how long the one impulse of decaying turbulence lasts, and the longest pause
 * between impulses that a steady force stands for. docs/athena.md has the measurements. */
#define FIRST_IMPULSE 1e-3
#define LONGEST_PAUSE 0.1

enum kind { UNDRIVEN, DECAYING, IMPULSIVE, CONTINUOUS };

struct driver {
    struct translation *t;
    const char *block; /* that holds all keys but the flag */
    int low, high;
    double longest, shortest, volume; /* of the box */
};

static struct key_name member(const struct driver *d, const char *key)
{
    return key_name("%s/%s", d->block, key);
}

static void leave_out_keys(struct athinput *input, const char *block, const char *reason)
{
    static const char *const keys[] = {"dedt",  "nlow",    "nhigh",   "expo",
                                       "tcorr", "dtdrive", "f_shear", "rseed"};
    for (int n = 0; n < COUNT_OF(keys); n++)
        athinput_leave_out(input, key_name("%s/%s", block, keys[n]).text, reason);
}

static bool is_inside(const struct driver *d, double wave_number)
{
    return wave_number > d->low + BAND_MARGIN && wave_number < d->high - BAND_MARGIN;
}

/* Lodestone counts a wave's periods per longest side, and so does release 21. Release 19 counts
 * them per side, whatever its length. The others drive by the first count, but with a seed they
 * draw only the waves that are in the band by the second too. */
static void compare_waves(const struct driver *d)
{
    struct translation *t = d->t;
    int reach[3] = {0};
    for (int axis = 0; axis < t->dimensions; axis++)
        reach[axis] =
            (int)fmin(d->high, fmax(t->their_cells[axis] / 2,
                                    d->high * translation_boundary(t, axis) / d->longest));
    bool is_cut = false, lacks_some = false, has_others = false;
    for (int n[3] = {0}; n[2] <= reach[2];) {
        double ours = 0.0, theirs = 0.0;
        bool is_on_mesh = true;
        for (int axis = 0; axis < 3; axis++) {
            ours = hypot(ours, n[axis] * d->longest / translation_boundary(t, axis));
            theirs = hypot(theirs, n[axis]);
            is_on_mesh &= 2 * n[axis] <= t->their_cells[axis];
        }
        is_cut |= is_inside(d, ours) && !is_on_mesh;
        lacks_some |= is_inside(d, ours) && !is_inside(d, theirs);
        has_others |= is_inside(d, theirs) && !is_inside(d, ours) && is_on_mesh;
        for (int axis = 0; ++n[axis] > reach[axis] && axis < 2; axis++)
            n[axis] = 0;
    }
    if (is_cut)
        athinput_refuse(&t->input, member(d, "nhigh").text,
                        "Athena++'s mesh is too coarse for some waves of this band; lower %s",
                        member(d, "nhigh").text);
    else if ((lacks_some || has_others) && t->releases == RELEASE_19)
        athinput_refuse(&t->input, member(d, "dedt").text,
                        "in a box that is no cube, release 19 drives shorter waves along the "
                        "shorter sides, which Lodestone cannot; import with problem/turb_flag=0, "
                        "and write [driving] yourself");
    else if (lacks_some && athinput_whole_or(&t->input, member(d, "rseed").text, -1) >= 0 &&
             !release_is_among(&t->input, t->releases, RELEASE_21, "the waves that a seed drives"))
        athinput_refuse(&t->input, member(d, "rseed").text,
                        "with a seed, Athena++ leaves some waves out of the band of this box, "
                        "which Lodestone cannot; turbulence/rseed=-1 drives them all");
}

static void translate_band(struct driver *d)
{
    struct translation *t = d->t;
    struct athinput *input = &t->input;
    d->low = athinput_whole_or(input, member(d, "nlow").text, 0);
    d->high = athinput_whole_or(input, member(d, "nhigh").text, (int)t->their_cells[0] / 2);
    const int most = (int)fmin(MAX_DRIVEN_K * d->longest / d->shortest, MAX_WAVE_NUMBER);
    if (d->high > most || d->high < 2 || d->high <= d->low)
        athinput_refuse(input, member(d, "nhigh").text,
                        "the band ends at %d; set %s above nlow, from 2 to Lodestone's limit of %d",
                        d->high, member(d, "nhigh").text, most);
    else
        compare_waves(d);
    draft_set_number(&t->draft, "driving.k_min", d->low < 1 ? 1.0 : d->low + BAND_MARGIN);
    draft_set_number(&t->draft, "driving.k_max", d->high - BAND_MARGIN);
    draft_set(&t->draft, "driving.anisotropic", "true");
    draft_set(&t->draft, "driving.spectrum", "power_law");
    /* There a wave's variance falls as k^-(expo + 2), in any dimension. */
    draft_set_number(&t->draft, "driving.slope",
                     t->dimensions - 3 - athinput_number_or(input, member(d, "expo").text, 2.0));
}

static void translate_pattern(struct driver *d)
{
    struct translation *t = d->t;
    struct athinput *input = &t->input;
    translate_band(d);
    const double shear = athinput_number_or(input, member(d, "f_shear").text, -1.0);
    if (t->dimensions == 2 && shear != 0.0)
        athinput_refuse(input, member(d, "f_shear").text,
                        "in 2D Athena++ also drives the flow along x3, and Lodestone only that in "
                        "the plane; set %s=0, or import with turb_flag=0 and write [driving] "
                        "yourself",
                        member(d, "f_shear").text);
    draft_set_number(&t->draft, "driving.solenoidal", shear < 0.0 ? 0.5 : shear);
    const int seed = athinput_whole_or(input, member(d, "rseed").text, -1);
    if (seed >= 0)
        draft_set_number(&t->draft, "driving.seed", seed);
    else
        athinput_leave_out(input, member(d, "rseed").text,
                           "Lodestone never seeds itself at random");
}

static double driven_length(const struct driver *d)
{
    return 2.0 * d->longest / (fmax(d->low, 1.0) + d->high);
}

/* The force gives the gas all of its energy before it has moved. */
static void add_one_impulse(const struct driver *d, double energy)
{
    struct translation *t = d->t;
    const double speed = sqrt(2.0 * energy / (t->look.density * d->volume));
    const double length = pow(10.0, floor(log10(FIRST_IMPULSE * driven_length(d) / speed)));
    draft_set_number(&t->draft, "driving.power", energy / length);
    draft_set_number(&t->draft, "driving.correlation_time", length);
    draft_set_number(&t->draft, "driving.end", length);
    athinput_leave_out(&t->input, member(d, "tcorr").text, "there is only one kick");
    athinput_leave_out(&t->input, member(d, "dtdrive").text, "there is only one kick");
    draft_note(&t->draft, "The turbulence has the same energy and spectrum, but other random "
                          "numbers. It sets in by driving.end, so the first output is at rest.");
}

/* That of a steady force whose autocorrelation has the same integral as the impulses'. */
static double memory_of_impulses(const struct driver *d, double power, double memory)
{
    struct translation *t = d->t;
    const struct key_name key = member(d, "dtdrive");
    const double pause = athinput_number(&t->input, key.text), length = driven_length(d);
    const double turnover = length / cbrt(2.0 * power * length / (t->look.density * d->volume));
    if (pause <= 0.0 || pause > LONGEST_PAUSE * turnover)
        athinput_refuse(&t->input, key.text,
                        "Lodestone's force is steady, which stands only for kicks from 0 to %.2g "
                        "apart, a tenth of a turnover; lower it, or set turb_flag=3",
                        LONGEST_PAUSE * turnover);
    return 0.5 * pause / (memory > 0.0 ? tanh(0.5 * pause / memory) : 1.0);
}

static void drive_on(const struct driver *d, enum kind kind, double power)
{
    struct translation *t = d->t;
    double memory = athinput_number(&t->input, member(d, "tcorr").text);
    if (kind == IMPULSIVE)
        memory = memory_of_impulses(d, power, memory);
    else
        athinput_leave_out(&t->input, member(d, "dtdrive").text, "the driving is continuous");
    if (memory <= 0.0)
        athinput_refuse(&t->input, member(d, "tcorr").text,
                        "Lodestone's force needs a correlation time");
    draft_set_number(&t->draft, "driving.power", power);
    draft_set_number(&t->draft, "driving.correlation_time", memory);
    draft_note(&t->draft,
               "The driving has the same power and spectrum, but other random numbers.%s",
               kind == IMPULSIVE ? " It is continuous, not in kicks." : "");
}

/* Up to release 24, the generator reads the flag. */
static enum kind read_kind(struct translation *t)
{
    struct athinput *input = &t->input;
    if (!athinput_find(input, "problem/turb_flag") &&
        !athinput_find(input, "turbulence/turb_flag")) {
        if (athinput_find(input, "problem/dedt") || athinput_find(input, "turbulence/dedt"))
            athinput_refuse(input, NULL,
                            "it has dedt but no turb_flag, which its generator may set; add "
                            "problem/turb_flag=N, or 0 for no driving");
        return UNDRIVEN;
    }
    const bool is_later =
        release_is_among(input, t->releases, RELEASE_LATER, "the blocks of turb_flag and dedt");
    const char *flag = is_later ? "turbulence/turb_flag" : "problem/turb_flag";
    const int kind = athinput_whole(input, flag);
    if (kind < UNDRIVEN || kind > CONTINUOUS)
        athinput_refuse(input, flag, "Athena++ takes 0 to 3");
    if (kind != UNDRIVEN && !is_later && !t->state_file && strcmp(t->build.generator, "turb") != 0)
        athinput_refuse(input, flag,
                        "Athena++'s own %s does not read this key; set it to 0, or give the first "
                        "output of your generator as --state=FILE.athdf",
                        t->build.generator);
    if (kind != UNDRIVEN && t->dimensions == 1)
        athinput_refuse(input, flag, "Lodestone drives only in 2D and 3D");
    if (kind == UNDRIVEN || (kind == DECAYING && t->state_file)) {
        const char *reason = kind ? "the state of --state has had its kick" : "nothing is driven";
        leave_out_keys(input, "problem", reason);
        leave_out_keys(input, "turbulence", reason);
        return UNDRIVEN;
    }
    return failed(input->error) ? UNDRIVEN : (enum kind)kind;
}

void translate_driving(struct translation *t)
{
    const enum kind kind = read_kind(t);
    if (kind == UNDRIVEN)
        return;
    const bool is_19 = release_is_among(&t->input, t->releases, RELEASE_19, "the block of dedt");
    struct driver d = {t, is_19 ? "problem" : "turbulence", .shortest = INFINITY, .volume = 1.0};
    double dedt = athinput_number(&t->input, member(&d, "dedt").text);
    if (dedt <= 0.0)
        athinput_refuse(&t->input, member(&d, "dedt").text, "it must be above 0");
    for (int axis = 0; axis < t->dimensions; axis++) {
        d.longest = fmax(d.longest, translation_boundary(t, axis));
        d.shortest = fmin(d.shortest, translation_boundary(t, axis));
        d.volume *= translation_boundary(t, axis);
    }
    if (t->dimensions == 2) {
        dedt /= translation_boundary(t, 2);
        draft_note(&t->draft, "Energies are per unit length along x3.");
    }
    translate_pattern(&d);
    if (kind == DECAYING)
        add_one_impulse(&d, dedt);
    else
        drive_on(&d, kind, dedt);
}
