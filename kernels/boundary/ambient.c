#include "kernels/boundary/ambient.h"

#include <math.h>

/* A wave counts fully as incoming from this fraction of c on, so that a slow drift decides little.
 */
#define LEAST_SPEED ((real)0.02)

/* Incoming waves are left alone if they are below these shares of what else sets the gas apart from
 * the ambient one. A shock that runs along the side has as much of them as it has flow along the
 * side. One that has left has a little, since it is no linear wave. */
#define OF_SLIP ((real)1.0)
#define OF_OUTGOING ((real)0.3)

/* A flow counts as half plane if its speed along the side changes by its own size in 0.6 of the
 * box's width. This turns a slope's weight into that. */
#define FANNING ((real)2.0)

struct point ambient_find_incoming(const struct scheme *scheme, const struct medium *medium,
                                   enum side side)
{
    struct point speed;
    waves_speeds(medium, &speed);
    const real inwards = (real)(side == LOW ? 1 : -1) / LEAST_SPEED;
    struct point share = {0};
    for (int wave = 0; wave < SET_ROWS; wave++)
        if (wave != DIVERGENCE || !scheme_cleans(scheme))
            share.row[wave] = vec_min(
                vec_max(inwards * (medium->mean.v.x * medium->inverse_speed + speed.row[wave]),
                        vec_zero()),
                vec_broadcast(1.0));
    return share;
}

/* One mode of the primitive variables, in the rows of the conserved ones. */
static struct point primitive_mode(const struct scheme *scheme, const struct point *modes, int f)
{
    const struct primitive mean = primitive_from(point_state(modes), eos_of(scheme));
    const struct primitive w =
        f == 0 ? mean
               : primitive_change(mean, 1.0 / mean.rho, point_state(&modes[f]), eos_of(scheme));
    struct point rows = {0};
    conserved_store(&rows, (struct conserved){w.rho, w.v, w.b, w.pressure});
    return rows;
}

static struct primitive mean_of(const struct scheme *scheme, const vec *ambient)
{
    const struct conserved rows = conserved_load(ambient, 1);
    return (struct primitive){rows.rho, rows.momentum, rows.b,
                              HAS_ENERGY ? rows.energy : eos_of(scheme).sound_squared * rows.rho};
}

static struct conserved conserved_of(const struct scheme *scheme, struct primitive w)
{
    return (struct conserved){w.rho, scaled(w.rho, w.v), w.b,
                              thermal_energy(w.pressure, eos_of(scheme)) +
                                  0.5 * (w.rho * dot(w.v, w.v) + dot(w.b, w.b))};
}

struct conserved ambient_state(const struct scheme *scheme, const vec *ambient)
{
    return conserved_of(scheme, mean_of(scheme, ambient));
}

void ambient_take(const struct scheme *scheme, const struct point *outside, bool all, vec *ambient)
{
    const vec_mask is_kept =
        all ? mask_none()
            : vec_less(vec_zero(), vec_min(ambient[RHO], mean_of(scheme, ambient).pressure));
    for (int f = 0; f < scheme->basis.face_modes; f++) {
        const struct point mode = primitive_mode(scheme, outside, f);
        for (int row = 0; row < SET_ROWS; row++)
            ambient[f * SET_ROWS + row] =
                vec_select(is_kept, ambient[f * SET_ROWS + row], mode.row[row]);
    }
}

void ambient_follow(const struct scheme *scheme, const struct point *before,
                    const struct point *after, const struct point *heating, vec share, vec *ambient)
{
    if (heating) {
        const struct primitive w = mean_of(scheme, ambient);
        const struct primitive gain =
            primitive_change(w, 1.0 / w.rho, point_state(heating), eos_of(scheme));
        ambient[RHO] += (1.0 - share) * gain.rho;
        energy_add(ambient, 1, (1.0 - share) * gain.pressure);
    }
    for (int f = 0; f < scheme->basis.face_modes; f++) {
        const struct point old = primitive_mode(scheme, before, f);
        const struct point new = primitive_mode(scheme, after, f);
        /* The density changes in proportion, since a cloud's may be far above the ambient one. */
        for (int row = 0; row < SET_ROWS; row++)
            ambient[f * SET_ROWS + row] +=
                share * (new.row[row] - old.row[row]) *
                (row == RHO ? ambient[RHO] / before->row[RHO] : vec_broadcast(1.0));
    }
}

/* The incoming waves of a change `d` at constant entropy. */
static struct primitive incoming_part(const struct scheme *scheme, const struct medium *medium,
                                      enum side side, struct primitive d)
{
    const struct primitive w = medium->mean;
    const struct vec3 momentum = add_scaled(scaled(w.rho, d.v), d.rho, w.v);
    struct point change = {0}, amplitude = {0};
    conserved_store(&change, (struct conserved){d.rho, momentum, d.b,
                                                thermal_energy(d.pressure, medium->eos) +
                                                    dot(w.v, momentum) + dot(w.b, d.b) -
                                                    0.5 * dot(w.v, w.v) * d.rho});
    struct waves waves;
    waves_init(&waves, medium, 0);
    waves_decompose(&waves, 1, &change, &amplitude);
    const struct point incoming = ambient_find_incoming(scheme, medium, side);
    for (int wave = 0; wave < MAX_GAS_ROWS; wave++)
        amplitude.row[wave] *= incoming.row[wave];
    waves_compose(&waves, &amplitude, &change);
    return primitive_change(w, medium->inverse_rho, point_state(&change), medium->eos);
}

/* At the entropy of `w`. */
static vec density_at(const struct scheme *scheme, struct primitive w, vec pressure)
{
    vec density = vec_max(pressure, vec_zero()) / w.pressure;
    for (int lane = 0; lane < VEC_LANES; lane++)
        density[lane] = (real)pow(density[lane], 1.0 / scheme->eos.gamma);
    return w.rho * density;
}

/* a + factor b */
static struct primitive plus(struct primitive a, vec factor, struct primitive b)
{
    return (struct primitive){a.rho + factor * b.rho, add_scaled(a.v, factor, b.v),
                              add_scaled(a.b, factor, b.b), a.pressure + factor * b.pressure};
}

/* A plane wave keeps the pressure that goes with its velocity, but a flow that fans out comes down
 * to the ambient pressure. Gives 1 for the first, and 0 for the second. */
static vec share_of_plane(const struct scheme *scheme, const struct point *outside, struct vec3 gap,
                          vec cells_across)
{
    vec spreading = vec_zero();
    for (int f = 1; f < scheme->basis.dimensions && scheme->basis.order > 1; f++)
        spreading += primitive_mode(scheme, outside, f).row[MOM_X + f];
    const vec fan = FANNING * cells_across * spreading;
    return vec_select(vec_less(vec_zero(), fan), dot(gap, gap) / (dot(gap, gap) + fan * fan),
                      vec_broadcast(1.0));
}

/* The waves are those of the ambient gas, which whatever leaves has to push aside. */
void ambient_attract(const struct scheme *scheme, const struct stage_parameters *now,
                     enum side side, const vec *ambient, vec share, vec cells_across,
                     struct point *outside)
{
    const struct primitive near = primitive_from(point_state(outside), eos_of(scheme));
    const struct primitive far = mean_of(scheme, ambient);
    struct medium medium;
    medium_init(&medium, scheme, now,
                conserved_of(scheme, (struct primitive){far.rho, near.v, near.b,
                                                        0.5 * (near.pressure + far.pressure)}));
    struct primitive gap = plus(far, vec_broadcast(-1.0), near);
    gap.rho = gap.pressure * medium.inverse_sound * medium.inverse_sound;
    gap.b.x = vec_zero();
    const vec inflow =
        (real)(side == LOW ? -1 : 1) * vec_max((real)(side == LOW ? -1 : 1) * gap.v.x, vec_zero());
    const vec plane = share_of_plane(scheme, outside, gap.v, cells_across);
    gap.v = scaled(plane, gap.v);
    gap.v.x += (1.0 - plane) * inflow;
    struct primitive in = incoming_part(scheme, &medium, side, gap);
    const vec size = vec_sqrt(size2_of(&medium, in));
    const vec excused =
        OF_SLIP * vec_sqrt(gap.v.y * gap.v.y + gap.v.z * gap.v.z) +
        OF_OUTGOING * vec_sqrt(size2_of(&medium, plus(gap, vec_broadcast(-1.0), in)));
    const vec pull =
        vec_select(vec_less(excused, size), share * (1.0 - excused / size), vec_zero());
    in.rho *= HAS_ENERGY ? near.rho * medium.inverse_rho : vec_broadcast(1.0);
    struct primitive moved = plus(near, pull, in);
    if (HAS_ENERGY)
        moved.rho += share * (density_at(scheme, far, near.pressure) - near.rho) *
                     ambient_find_incoming(scheme, &medium, side).row[SET_ROWS - 1];
    struct point old = {0}, new = {0};
    conserved_store(&old, conserved_of(scheme, near));
    conserved_store(&new, conserved_of(scheme, moved));
    for (int row = 0; row < SET_ROWS; row++)
        outside->row[row] += new.row[row] - old.row[row];
}
