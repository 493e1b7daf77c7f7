#include "kernels/traces/shifts.h"

#include "kernels/batch_kernels.h"
#include "kernels/equations/guard.h"

static struct primitive mean_of_side(const struct scheme *scheme, const struct meeting *meeting,
                                     real towards)
{
    struct point trace;
#pragma GCC unroll 8
    for (int row = RHO; row < SET_ROWS; row++)
        trace.row[row] = meeting->middle->row[row] + towards * meeting->jump->row[row];
    return primitive_from(point_state(&trace), eos_of(scheme));
}

/* The mass that it adds moves with the gas. */
ALWAYS_INLINE struct point change_of(const vec *mode, const int *rows, bool has_field, vec share,
                                     struct vec3 v)
{
    struct conserved u = {.rho = share * mode[RHO]};
    u.momentum = scaled(u.rho, v);
    if (HAS_ENERGY)
        u.energy = share * mode[STATIC_ENERGY] + 0.5 * dot(v, u.momentum);
    if (has_field) {
        const vec *b = mode + 1 + HAS_ENERGY;
        u.b = scaled(share,
                     (struct vec3){b[rows[B_X] - B_X], b[rows[B_Y] - B_X], b[rows[B_Z] - B_X]});
    }
    struct point change;
    conserved_store(&change, u);
    return change;
}

ALWAYS_INLINE void shift_side(const struct correction *shift, bool has_field, enum side side,
                              struct primitive w, const struct meeting *meeting,
                              struct point *changes)
{
    const vec share = guarded_share(shift, w);
    const vec *mode = (const vec *)shift->numbers + GUARDS;
    for (uint64_t left = shift->modes; left; left &= left - 1, mode += shift->rows) {
        const int f = __builtin_ctzll(left);
        const struct point change = change_of(mode, meeting->rows, has_field, share, w.v);
#pragma GCC unroll 8
        for (int row = RHO; row < SET_ROWS; row++) {
            changes[f].row[row] = change.row[row];
            if (HAS_FIELD && !has_field && row >= B_X && row <= B_Z)
                continue;
            meeting->middle[f].row[row] =
                vec_fma(vec_broadcast(0.5), change.row[row], meeting->middle[f].row[row]);
            meeting->jump[f].row[row] = vec_fma(vec_broadcast(side == LOW ? -1 : 1),
                                                change.row[row], meeting->jump[f].row[row]);
        }
    }
}

void shifts_add_to_meeting(const struct scheme *scheme, const struct correction shifts[2],
                           const struct meeting *meeting, struct point *changes)
{
    const struct primitive w[2] = {mean_of_side(scheme, meeting, -0.5),
                                   mean_of_side(scheme, meeting, 0.5)};
    for (enum side side = LOW; side <= HIGH; side++, changes += scheme->basis.face_modes)
        if (HAS_FIELD && shifts[side].rows > 1 + HAS_ENERGY)
            shift_side(&shifts[side], true, side, w[side], meeting, changes);
        else if (shifts[side].modes)
            shift_side(&shifts[side], false, side, w[side], meeting, changes);
}

/* One face mode of a trace, whose scalars keep their shares and whose heat follows its energy. */
static void change_trace(const struct scheme *scheme, int axis, const vec *means,
                         const struct point *change, vec *mode)
{
    const ptrdiff_t modes = scheme->basis.modes, face_modes = scheme->basis.face_modes;
    for (int row = RHO; row < SET_ROWS; row++)
        mode[ROWS_ALONG[axis][row] * modes] += change->row[row];
    for (ptrdiff_t row = scheme_gas_rows(scheme); row < scheme_scalars_end(scheme); row++)
        mode[row * modes] += change->row[RHO] * means[row * face_modes] / means[RHO];
    if (!scheme->has_dual_energy)
        return;
    const struct vec_eos eos = eos_of(scheme);
    const struct primitive w =
        primitive_along(primitive_from(conserved_load(means, face_modes), eos), axis);
    mode[scheme_dual_row(scheme, DUAL_THERMAL) * modes] +=
        thermal_energy(gas_pressure_change(w, point_state(change), eos), eos);
}

/* A trace may have been barely positive. Lanes that no shift has changed must keep their bits. */
static void keep_positive(const struct scheme *scheme, const struct stage_parameters *now,
                          uint64_t modes, const struct point *changes, ptrdiff_t size, vec *trace)
{
    if (!modes || !scheme->positivity || !batch_may_be_negative(scheme, now, trace))
        return;
    vec limited[MAX_ROWS * MAX_MODES], change = vec_zero();
    __builtin_memcpy(limited, trace, (size_t)size * sizeof *trace);
    batch_limit_positivity(scheme, now, limited, (unsigned[MAX_FACES]){0}, 0);
    for (; modes; modes &= modes - 1)
        for (int row = RHO; row < SET_ROWS; row++)
            change += vec_abs(changes[__builtin_ctzll(modes)].row[row]);
    for (ptrdiff_t w = 0; w < size; w++)
        trace[w] = vec_select(vec_less(vec_zero(), change), limited[w], trace[w]);
}

/* They hold just their traces, like ghosts, so that a ghost and its cell round alike. */
void shifts_add_to_cells(const struct scheme *scheme, const struct stage_parameters *now, int axis,
                         const struct correction shifts[2], const struct point *changes,
                         const struct gathered cells[2], vec *room, struct gathered shifted[2])
{
    const struct basis *basis = &scheme->basis;
    const ptrdiff_t size = scheme_cell_size(scheme), face_modes = basis->face_modes;
    const int *flat_mode = basis->flat_mode[axis];
    for (int side = LOW; side <= HIGH; side++) {
        shifted[side] = cells[side];
        if (!shifts[side].modes)
            continue;
        vec trace[scheme_trace_size(scheme)], *flat = room + side * size;
        shape_of(scheme)->face[axis].trace(&cells[side], side == LOW ? HIGH : LOW,
                                           scheme->variables, trace);
        for (ptrdiff_t w = 0; w < size; w++)
            flat[w] = vec_zero();
        for (ptrdiff_t row = 0; row < scheme->variables; row++)
            for (ptrdiff_t f = 0; f < face_modes; f++)
                flat[row * basis->modes + flat_mode[f]] = trace[row * face_modes + f];
        for (uint64_t left = shifts[side].modes; left; left &= left - 1) {
            const int f = __builtin_ctzll(left);
            change_trace(scheme, axis, trace, &changes[side * face_modes + f], flat + flat_mode[f]);
        }
        keep_positive(scheme, now, shifts[side].modes, changes + side * face_modes, size, flat);
        shifted[side] = gathered_whole(flat);
    }
}
