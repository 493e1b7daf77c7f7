/* The gas beyond an open boundary. The waves that leave are those of the trace inside. Those that
 * come in are the side's own, which it remembers from step to step (Hedstrom 1979).
 *
 * To hold them fixed would drain a flow that only runs along the side, such as a plane shock. So
 * they follow the cell's change, as far as gradients along the normal cannot account for it. What
 * that leaves in them of things that have passed fades, as they return to the ambient gas. */
#include "kernels/batch_kernels.h"
#include "kernels/boundary/ambient.h"
#include "kernels/dg/shape.h"

/* The fraction of the exterior state's structure along a face that gives way to the cell's, while a
 * signal crosses that. What a shock has stamped on it would else stir the gas for ever. */
#define FORGETTING ((real)0.1)

/* Half of a change is followed if the normal gradient could have made this fraction of it. With
 * less, a shock that runs along a side starts a leak that feeds itself. */
#define GRAZING ((real)0.5)

/* The same for the ambient gas, which follows only what is plainly a flow along the side. */
#define AMBIENT_GRAZING ((real)0.03)

/* The exterior state returns to it at this rate, in crossings of the box by a signal. */
#define RETURN_RATE ((real)2.0)

/* The fraction of a source's heat that does not count as a change. With all of it, round-off would
 * hold the gas outside a uniform box, and that gas would lag behind the cells within each step. */
#define DISCOUNTED_HEAT ((real)0.97)

/* Below this fraction of c, a change is round-off. */
#define ROUND_OFF TOLERANCE(1e-10, 1e-6)

/* The least density and pressure outside, as a fraction of those inside. */
#define LEAST_OUTSIDE ((real)0.1)

/* An atmosphere is calm while its trace is within this fraction of c of the gas outside. */
#define CALM ((real)0.02)

/* The modes on the face of the cells' trace, and of their average along the normal. */
struct inside {
    struct point trace[MAX_FACE_MODES], average[MAX_FACE_MODES];
};

static void read_rows(const struct scheme *scheme, int face, const vec *coefficients,
                      struct inside *inside)
{
    const struct basis *basis = &scheme->basis;
    const int axis = face_axis(face);
    vec trace[scheme_trace_size(scheme)];
    const struct gathered cells = gathered_whole(coefficients);
    shape_of(scheme)->face[axis].trace(&cells, face_side(face), scheme->variables, trace);
    for (int f = 0; f < basis->face_modes; f++)
        for (int row = 0; row < MAX_GAS_ROWS; row++) {
            const bool exists = row < SET_ROWS;
            const ptrdiff_t own = ROWS_ALONG[axis][row];
            inside->trace[f].row[row] = exists ? trace[own * basis->face_modes + f] : vec_zero();
            inside->average[f].row[row] =
                exists ? coefficients[own * basis->modes + basis->flat_mode[axis][f]] : vec_zero();
        }
}

/* One face mode of the kinetic and magnetic energy, linear about the mean. */
static vec non_thermal_mode(const struct scheme *scheme, const struct point *modes, int f)
{
    const struct conserved mean = point_state(modes), mode = point_state(&modes[f]);
    if (f == 0)
        return non_thermal_energy(mean);
    const struct vec_eos eos = eos_of(scheme);
    return mode.energy -
           thermal_energy(gas_pressure_change(primitive_from(mean, eos), mode, eos), eos);
}

/* With dual energy, the pressure is that of the thermal row. */
static void look_inside(const struct scheme *scheme, int face, const vec *coefficients,
                        struct inside *inside)
{
    read_rows(scheme, face, coefficients, inside);
    if (!scheme->has_dual_energy)
        return;
    const struct basis *basis = &scheme->basis;
    const int axis = face_axis(face);
    const vec *thermal =
        coefficients + (ptrdiff_t)scheme_dual_row(scheme, DUAL_THERMAL) * basis->modes;
    const struct gathered row = gathered_whole(thermal);
    vec trace[MAX_FACE_MODES];
    shape_of(scheme)->face[axis].trace(&row, face_side(face), 1, trace);
    for (int f = 0; f < basis->face_modes; f++) {
        energy_store(inside->trace[f].row, 1,
                     trace[f] + non_thermal_mode(scheme, inside->trace, f));
        energy_store(inside->average[f].row, 1,
                     thermal[basis->flat_mode[axis][f]] +
                         non_thermal_mode(scheme, inside->average, f));
    }
}

static vec_mask is_admissible(const struct scheme *scheme, const struct point *outside,
                              const struct point *inside)
{
    const struct primitive out = primitive_from(point_state(outside), eos_of(scheme));
    const struct primitive in = primitive_from(point_state(inside), eos_of(scheme));
    return mask_and(vec_less(LEAST_OUTSIDE * in.rho, out.rho),
                    vec_less(vec_max(LEAST_OUTSIDE * in.pressure, vec_zero()), out.pressure));
}

/* The incoming waves of the exterior state, with the other waves of `own`: the trace or the
 * average. Where the linear waves give no admissible state, the side starts afresh from the cell.
 */
static void find_outside(const struct scheme *scheme, const struct stage_parameters *now,
                         enum side side, const struct inside *inside, const struct point *own,
                         const vec *exterior, struct point *outside)
{
    const int rows = SET_ROWS, modes = scheme->basis.face_modes;
    struct point jump[MAX_FACE_MODES], amplitude[MAX_FACE_MODES], middle = {0};
    for (int f = 0; f < modes; f++) {
        jump[f] = amplitude[f] = (struct point){0};
        for (int row = 0; row < rows; row++)
            jump[f].row[row] = exterior[SIDE_OFFSETS + f * rows + row] +
                               (1.0 - exterior[SIDE_HOLD]) * inside->average[f].row[row] -
                               own[f].row[row];
    }
    for (int row = 0; row < rows; row++)
        middle.row[row] = own->row[row] + 0.5 * jump->row[row];
    struct medium medium;
    struct waves waves;
    medium_init(&medium, scheme, now, point_state(&middle));
    waves_init(&waves, &medium, 0);
    waves_decompose(&waves, modes, jump, amplitude);
    const struct point incoming = ambient_find_incoming(scheme, &medium, side);
    for (int f = 0; f < modes; f++) {
        /* Induction along the side sets its normal field. A remembered one would make monopoles. */
        if (HAS_FIELD)
            amplitude[f].row[DIVERGENCE] = (inside->average[f].row[B_X] - own[f].row[B_X]) *
                                           medium.inverse_speed * medium.inverse_root_rho;
        for (int wave = 0; wave < MAX_GAS_ROWS; wave++)
            amplitude[f].row[wave] *= incoming.row[wave];
        waves_compose(&waves, &amplitude[f], &outside[f]);
        for (int row = 0; row < rows; row++)
            outside[f].row[row] += own[f].row[row];
    }
    const vec_mask is_kept = is_admissible(scheme, outside, own);
    for (int f = 0; f < modes; f++)
        for (int row = 0; row < rows; row++)
            outside[f].row[row] =
                vec_select(is_kept, outside[f].row[row], inside->average[f].row[row]);
}

static double unit_of_exterior(const struct scheme *scheme, int n)
{
    const int row = (n - SIDE_OFFSETS) % SET_ROWS;
    if (n >= scheme_boundary_ambient(scheme) && row >= MOM_X && row <= MOM_Z)
        return units_of(scheme).speed;
    return n == SIDE_HOLD ? 1.0 : unit_of_row(scheme, row);
}

static void load_exterior(const struct scheme *scheme, const double *remembered, vec *exterior)
{
    for (int n = 0; n < scheme_exterior_size(scheme); n++)
        exterior[n] = vec_load(remembered + (ptrdiff_t)n * VEC_LANES, unit_of_exterior(scheme, n));
}

/* At order 1 nothing is held, and a copy would leave the incoming cleaning wave undetermined. Only
 * a psi of zero on the face then keeps that wave from gaining energy. */
static vec share_of_psi(const struct basis *basis, const vec *exterior)
{
    return basis->order == 1 ? vec_broadcast(-1.0) : 1.0 - exterior[SIDE_HOLD];
}

void batch_open_ghosts(const struct scheme *scheme, const struct stage_parameters *now, int face,
                       const void *cells, const double *remembered, void *batch)
{
    vec exterior[scheme_exterior_size(scheme)];
    load_exterior(scheme, remembered, exterior);
    const struct basis *basis = &scheme->basis;
    const int axis = face_axis(face);
    const ptrdiff_t modes = basis->modes;
    struct inside inside;
    struct point outside[MAX_FACE_MODES];
    look_inside(scheme, face, (const vec *)cells, &inside);
    find_outside(scheme, now, face_side(face), &inside, inside.trace, exterior, outside);
    for (int f = 0; f < basis->face_modes; f++) {
        vec *ghost = (vec *)batch + basis->flat_mode[axis][f];
        const vec added_mass = (outside[f].row[RHO] - ghost[RHO]) / inside.average->row[RHO];
        for (ptrdiff_t row = scheme_gas_rows(scheme); row < scheme_scalars_end(scheme); row++)
            ghost[row * modes] += added_mass * ((const vec *)cells)[row * modes];
        for (int row = 0; row < SET_ROWS; row++)
            ghost[ROWS_ALONG[axis][row] * modes] = outside[f].row[row];
        if (scheme_cleans(scheme))
            ghost[SET_ROWS * modes] *= share_of_psi(basis, exterior);
        if (scheme->has_dual_energy)
            ghost[scheme_dual_row(scheme, DUAL_THERMAL) * modes] =
                point_state(&outside[f]).energy - non_thermal_mode(scheme, outside, f);
    }
}

static struct primitive difference(const struct medium *medium, const struct point *first,
                                   const struct point *second)
{
    struct point change;
    for (int row = 0; row < MAX_GAS_ROWS; row++)
        change.row[row] = first->row[row] - second->row[row];
    return primitive_change(medium->mean, medium->inverse_rho, point_state(&change), medium->eos);
}

/* The square of how much of the cell's change the gradients along the normal could have made. */
struct normal_part {
    vec of_all, of_waves; /* the second leaves the change of entropy out */
};

/* The limiter flattens a shock that comes head on, but that changes the pressure and the normal
 * velocity together. At order 1 a side only copies the cell. */
static vec head_on2(const struct scheme *scheme, const struct inside *before,
                    const struct inside *after, const struct medium *medium)
{
    const struct primitive old = primitive_from(point_state(before->average), medium->eos);
    const struct primitive new = primitive_from(point_state(after->average), medium->eos);
    const vec push = (new.pressure - old.pressure) * medium->inverse_rho * medium->inverse_speed;
    const vec gain = new.v.x - old.v.x;
    return scheme->basis.order > 1 ? vec_min(push * push, gain * gain) : vec_zero();
}

/* The trace lies half a cell from the average. A pattern of entropy sends no wave into the box, so
 * its gradient does not count. */
static struct normal_part find_normal_part(const struct scheme *scheme, const struct inside *before,
                                           const struct inside *after, const struct medium *medium,
                                           vec time_per_size)
{
    const vec noise = ROUND_OFF * medium->speed;
    const vec per_pressure = medium->inverse_sound * medium->inverse_sound;
    vec by_normal2 = vec_zero(), change2 = noise * noise, waves2 = change2;
    for (int f = 0; f < scheme->basis.face_modes; f++) {
        struct primitive rise = difference(medium, &after->trace[f], &after->average[f]);
        rise.rho = rise.pressure * per_pressure;
        by_normal2 += size2_of(medium, rise);
        struct primitive change = difference(medium, &after->average[f], &before->average[f]);
        change2 += size2_of(medium, change);
        change.rho = change.pressure * per_pressure;
        waves2 += size2_of(medium, change);
    }
    const vec scale = 2.0 * time_per_size * (vec_abs(medium->mean.v.x) + medium->speed);
    return (struct normal_part){
        scale * scale * by_normal2 / change2,
        (scale * scale * by_normal2 + head_on2(scheme, before, after, medium)) / waves2};
}

static vec share_followed(const struct open_step *step, vec normal_part, real grazing)
{
    const vec excess = normal_part / (grazing * grazing);
    return step->is_held_up ? vec_zero() : 1.0 / (1.0 + excess * excess);
}

/* The exterior state gets the share that it has not followed already. The cell `before` gets most
 * of it, so that what heat has changed does not pass for a flow along the side. */
static void add_heating(const struct scheme *scheme, int face, const vec *heating,
                        struct inside *before, vec *exterior)
{
    const int rows = SET_ROWS;
    struct inside added;
    read_rows(scheme, face, heating, &added);
    for (int f = 0; f < scheme->basis.face_modes; f++)
        for (int row = 0; row < rows; row++) {
            exterior[SIDE_OFFSETS + f * rows + row] +=
                exterior[SIDE_HOLD] * added.average[f].row[row];
            before->average[f].row[row] += DISCOUNTED_HEAT * added.average[f].row[row];
        }
}

/* What sets the gas outside apart from the cell takes on the velocity that it has followed. A
 * difference in density would else turn into one in velocity as the gas gathers speed. */
static void carry_along(const struct scheme *scheme, const struct inside *before,
                        const struct inside *after, vec *exterior)
{
    const struct conserved old = point_state(before->average), new = point_state(after->average);
    const struct vec3 gain =
        scaled(1.0 - exterior[SIDE_HOLD],
               add_scaled(scaled(1.0 / new.rho, new.momentum), -(1.0 / old.rho), old.momentum));
    for (ptrdiff_t f = 0; f < scheme->basis.face_modes; f++) {
        vec *offsets = exterior + SIDE_OFFSETS + f * SET_ROWS;
        struct point apart;
        for (int row = 0; row < SET_ROWS; row++)
            apart.row[row] = offsets[row] - exterior[SIDE_HOLD] * before->average[f].row[row];
        const struct vec3 momentum = scaled(apart.row[RHO], gain);
        offsets[MOM_X] += momentum.x;
        offsets[MOM_Y] += momentum.y;
        offsets[MOM_Z] += momentum.z;
        energy_add(
            offsets, 1,
            dot(gain, add_scaled(point_state(&apart).momentum, vec_broadcast(0.5), momentum)));
    }
}

/* Beyond a calm atmosphere the gas stays as it is. The cell's average is not that on the face, and
 * to take any waves from it would stir the atmosphere. */
static void keep_if_calm(const struct scheme *scheme, const struct inside *after,
                         const struct medium *medium, const vec *exterior, struct point *outside)
{
    struct point kept[MAX_FACE_MODES];
    vec apart2 = vec_zero();
    for (int f = 0; f < scheme->basis.face_modes; f++) {
        kept[f] = (struct point){0};
        for (int row = 0; row < SET_ROWS; row++)
            kept[f].row[row] = exterior[SIDE_OFFSETS + f * SET_ROWS + row] +
                               (1.0 - exterior[SIDE_HOLD]) * after->average[f].row[row];
        apart2 += size2_of(medium, difference(medium, &after->trace[f], &kept[f]));
    }
    const vec_mask is_calm = vec_less(apart2, CALM * CALM * medium->speed * medium->speed);
    for (int f = 0; f < scheme->basis.face_modes; f++)
        for (int row = 0; row < SET_ROWS; row++)
            outside[f].row[row] = vec_select(is_calm, kept[f].row[row], outside[f].row[row]);
}

/* Gives the gas outside after a step, and returns the hold for the next. The waves that leave are
 * remembered as the average. One that turned round again and again would else feed the trace back
 * into itself. */
static vec advance_outside(const struct scheme *scheme, const struct stage_parameters *now,
                           int face, const struct open_step *step, const struct inside *after,
                           vec *exterior, struct point *outside)
{
    vec *ambient = exterior + scheme_boundary_ambient(scheme);
    struct inside before, heated, added;
    look_inside(scheme, face, (const vec *)step->before, &before);
    carry_along(scheme, &before, after, exterior);
    heated = before;
    if (step->heating) {
        add_heating(scheme, face, (const vec *)step->heating, &heated, exterior);
        read_rows(scheme, face, (const vec *)step->ambient_heating, &added);
    }
    find_outside(scheme, now, face_side(face), after, after->average, exterior, outside);
    struct medium medium;
    medium_init(&medium, scheme, now, point_state(after->average));
    const vec time_per_size =
        load_duration(scheme, step->length) / load_sizes(scheme, step->cell_size);
    const struct normal_part normal =
        find_normal_part(scheme, &heated, after, &medium, time_per_size);
    for (int f = 1; f < scheme->basis.face_modes; f++)
        for (int row = 0; row < SET_ROWS; row++)
            outside[f].row[row] += FORGETTING * medium.speed * time_per_size *
                                   (after->average[f].row[row] - outside[f].row[row]);
    if (step->is_held_up)
        keep_if_calm(scheme, after, &medium, exterior, outside);
    if (step->is_settled) {
        const vec followed = share_followed(step, normal.of_waves, AMBIENT_GRAZING);
        const vec crossed =
            medium.speed * vec_of(step->length / step->box_length, 1.0 / units_of(scheme).speed);
        ambient_follow(scheme, before.average, after->average, step->heating ? added.average : NULL,
                       followed, ambient);
        ambient_take(scheme, outside, false, ambient);
        ambient_attract(scheme, now, face_side(face), ambient,
                        (1.0 - followed) * vec_min(RETURN_RATE * crossed, vec_broadcast(0.2)),
                        vec_of(step->box_width, units_of(scheme).length) /
                            load_sizes(scheme, step->cell_size),
                        outside);
    }
    return 1.0 - share_followed(step, normal.of_all, GRAZING);
}

void batch_advance_exterior(const struct scheme *scheme, const struct stage_parameters *now,
                            int face, const struct open_step *step, double *remembered)
{
    const int rows = SET_ROWS;
    vec exterior[scheme_exterior_size(scheme)];
    load_exterior(scheme, remembered, exterior);
    struct inside after;
    struct point found[MAX_FACE_MODES];
    look_inside(scheme, face, (const vec *)step->after, &after);
    const struct point *outside = step->before ? found : after.trace;
    const vec hold = step->before
                         ? advance_outside(scheme, now, face, step, &after, exterior, found)
                         : vec_of(step->is_held_up, 1.0);
    ambient_take(scheme, outside, !step->is_settled, exterior + scheme_boundary_ambient(scheme));
    exterior[SIDE_HOLD] = hold;
    for (int f = 0; f < scheme->basis.face_modes; f++)
        for (int row = 0; row < rows; row++)
            exterior[SIDE_OFFSETS + f * rows + row] =
                outside[f].row[row] - (1.0 - hold) * after.average[f].row[row];
    for (int n = 0; n < scheme_exterior_size(scheme); n++)
        vec_store(remembered + (ptrdiff_t)n * VEC_LANES, exterior[n], unit_of_exterior(scheme, n));
}

void batch_ambient_cells(const struct scheme *scheme, int face, const double *remembered,
                         void *batch)
{
    const ptrdiff_t modes = scheme->basis.modes;
    vec exterior[scheme_exterior_size(scheme)], *cells = batch;
    load_exterior(scheme, remembered, exterior);
    const struct conserved u = ambient_state(scheme, exterior + scheme_boundary_ambient(scheme));
    const vec_mask is_known = vec_less(vec_zero(), u.rho);
    const vec dilution = u.rho / cells[RHO];
    struct point rows = {0};
    conserved_store(&rows, u);
    vec ambient[scheme_cell_size(scheme)];
    for (int w = 0; w < scheme_cell_size(scheme); w++)
        ambient[w] = w % modes == 0 ? dilution * cells[w] : vec_zero();
    for (int row = 0; row < SET_ROWS; row++)
        ambient[ROWS_ALONG[face_axis(face)][row] * modes] = rows.row[row];
    if (scheme->has_dual_energy)
        ambient[scheme_dual_row(scheme, DUAL_THERMAL) * modes] =
            energy_load(exterior + scheme_boundary_ambient(scheme), 1) /
            (eos_of(scheme).gamma - 1.0);
    for (int w = 0; w < scheme_cell_size(scheme); w++)
        cells[w] = vec_select(is_known, ambient[w], cells[w]);
}
