/* The diffusive records of a batch of faces, by the symmetric interior penalty method. */
#include "kernels/batch_kernels.h"
#include "kernels/dg/gather.h"
#include "kernels/diffusion/flux.h"

/* How much of the jump the penalty and the cells' gradients take. */
struct jump_shares {
    vec penalty, gradient;
};

/* With nothing to copy `from`, it clears them. */
static void copy_lanes(unsigned lanes, unsigned rows, ptrdiff_t modes, const vec *from, vec *to)
{
    for (; rows; rows &= rows - 1)
        for (ptrdiff_t w = __builtin_ctz(rows) * modes, end = w + modes; w < end; w++)
            to[w] = vec_select(mask_from_bits(lanes), (from ? from : no_gradient())[w], to[w]);
}

/* An open side has no gradient along its normal. A fixed one holds the ghost's values, on the face
 * itself. The problem's side may be either, so it only draws the gas towards the ghost. */
static struct jump_shares apply_side(const struct scheme *scheme, const struct face_batch *faces,
                                     const struct face_sides *sides)
{
    struct jump_shares shares = {vec_broadcast(1.0), vec_broadcast(0.5)};
    const enum side_rule rule = scheme->sides[faces->side];
    if (!faces->on_side || rule <= SIDE_IS_WALL)
        return shares;
    const unsigned lanes = faces->on_side;
    const unsigned rows = diffusive_rows(scheme).read;
    const ptrdiff_t slope_modes = scheme->basis.face_slope_modes;
    const enum side ghost = face_side(faces->side), own = ghost == LOW ? HIGH : LOW;
    if (rule == SIDE_IS_OPEN)
        copy_lanes(lanes, rows, scheme->basis.face_modes, sides->trace[own], sides->trace[ghost]);
    if (rule != SIDE_IS_FIXED)
        copy_lanes(lanes, rows, slope_modes, NULL, sides->slope[own]);
    copy_lanes(lanes, rows, slope_modes, sides->slope[own], sides->slope[ghost]);
    for (unsigned bits = faces->on_side; bits; bits &= bits - 1) {
        shares.penalty[__builtin_ctz(bits)] = 2;
        shares.gradient[__builtin_ctz(bits)] = rule == SIDE_IS_FIXED;
    }
    return shares;
}

/* The lighter side's gradient counts for more, so that the flux has the harmonic mean of the
 * densities. The field's sides count alike, and so must its part in the energy's gradient. */
ALWAYS_INLINE void join_sides(const struct scheme *scheme, const struct face_sides *sides,
                              const struct gradients *in_frame, vec *jump)
{
    const unsigned rows = diffusive_rows(scheme).read;
    const vec left = sides->trace[LOW][RHO], half = vec_broadcast(0.5);
    const vec share = left / (left + sides->trace[HIGH][RHO]);
    shape_of(scheme)->join(sides, &share, rows & ~FIELD_ROWS, in_frame, jump);
    if (!(rows & FIELD_ROWS))
        return;
    shape_of(scheme)->join(sides, &half, FIELD_ROWS, in_frame, jump);
    const ptrdiff_t modes = scheme->basis.face_slope_modes;
    for (ptrdiff_t row = B_X; has_term(scheme, CONDUCTION) && row <= B_Z; row++) {
        const vec excess = (real)(2.0 * ROOT_3) * (share - half) * in_frame->state[row * modes];
        for (ptrdiff_t f = 0, w = row * modes; f < modes; f++, w++)
            in_frame->along[0][ENERGY * modes + f] -=
                excess * (sides->slope[HIGH][w] - sides->slope[LOW][w]);
    }
}

/* Writes the record, one mode of one row at a time. */
struct recording {
    vec *fluxes, *jumps;
    const vec *inner_flux;
    ptrdiff_t modes, slope_modes;
    vec gradient_share;
};

ALWAYS_INLINE void put_flux(const struct recording *r, bool is_lower, ptrdiff_t row, ptrdiff_t f,
                            vec penalty)
{
    r->fluxes[(row - 1) * r->modes + f] =
        is_lower ? r->inner_flux[row * r->slope_modes + f] + penalty : penalty;
}

ALWAYS_INLINE void put_jump(const struct recording *r, bool is_lower, ptrdiff_t row, ptrdiff_t f,
                            vec jump)
{
    if (is_lower)
        r->jumps[(row - 1) * r->slope_modes + f] = r->gradient_share * jump;
}

/* What a unit of mass carries on the face, and each term's flux per unit of jump. */
struct penalties {
    vec v[3], b[3], energy, volume;
    vec of[DIFFUSIVE_TERMS];
};

/* Every jump is taken at constant density, since a change of that alone has no flux. */
ALWAYS_INLINE void record_gas(const struct scheme *scheme, const struct recording *r,
                              const struct penalties *p, const vec *jump, bool is_lower,
                              ptrdiff_t f)
{
    const int read = diffusive_rows(scheme).gas_read;
    const vec mass = jump[f];
    vec moving = vec_zero(), work = vec_zero();
#pragma GCC unroll 3
    for (int j = 0; j < 3; j++) {
        const vec shear = jump[(MOM_X + j) * r->modes + f] - p->v[j] * mass;
        put_jump(r, is_lower, MOM_X + j, f, shear);
        if (has_dissipation(scheme))
            put_flux(r, is_lower, MOM_X + j, f, p->of[VISCOSITY] * shear);
        moving += p->v[j] * shear;
    }
    vec magnetic = vec_zero();
#pragma GCC unroll 3
    for (int j = 0; j < (HAS_FIELD ? 3 : 0); j++) {
        if (read <= B_X)
            break;
        const vec field = jump[(B_X + j) * r->modes + f];
        put_jump(r, is_lower, B_X + j, f, field);
        if (has_term(scheme, RESISTIVITY))
            put_flux(r, is_lower, B_X + j, f, p->of[RESISTIVITY] * field);
        magnetic += p->b[j] * field;
    }
    if (has_term(scheme, CONDUCTION)) {
        const vec energy = jump[ENERGY * r->modes + f] - p->energy * mass;
        put_jump(r, is_lower, ENERGY, f, energy);
        work = p->of[CONDUCTION] * (energy - moving - magnetic);
    }
    if (HAS_ENERGY)
        put_flux(r, is_lower, ENERGY, f,
                 work + p->of[VISCOSITY] * moving + p->of[RESISTIVITY] * magnetic);
}

ALWAYS_INLINE struct penalties penalties_of(const struct scheme *scheme, const vec *state,
                                            vec share)
{
    const ptrdiff_t modes = scheme->basis.face_slope_modes;
    const int read = diffusive_rows(scheme).gas_read;
    struct penalties p = {.volume = 1.0 / state[RHO]};
#pragma GCC unroll 3
    for (int j = 0; j < 3; j++) {
        p.v[j] = read > MOM_X ? state[(MOM_X + j) * modes] * p.volume : vec_zero();
        p.b[j] = HAS_FIELD && read > B_X ? state[(B_X + j) * modes] : vec_zero();
    }
    if (has_term(scheme, CONDUCTION))
        p.energy = p.volume * (state[ENERGY * modes] -
                               0.5 * (p.b[0] * p.b[0] + p.b[1] * p.b[1] + p.b[2] * p.b[2]));
#pragma GCC unroll 4
    for (int term = 0; term < DIFFUSIVE_TERMS; term++)
        p.of[term] = (real)-scheme->diffusion.penalty[term] * diffusivity(scheme, term) * share;
    return p;
}

static void solve_face(const struct scheme *scheme, const struct face_batch *faces,
                       const struct face_sides *sides, vec *record)
{
    const struct basis *basis = &scheme->basis;
    const ptrdiff_t modes = basis->face_modes, slope_modes = basis->face_slope_modes;
    const int size = scheme_slope_size(scheme), axis = faces->axis;
    const struct jump_shares shares = apply_side(scheme, faces, sides);
    vec room[1 + MAX_DIMENSIONS][size], flux[size], jump[scheme_trace_size(scheme)];
    join_sides(scheme, sides, &(struct gradients){room[0], {room[1], room[2], room[3]}}, jump);
    struct gradients gradients = {.state = room[0]};
    gradients.along[axis] = room[1];
    for (int t = 0; t < 2; t++)
        gradients.along[tangent_axis(axis, t)] =
            t + 1 < basis->dimensions ? room[2 + t] : no_gradient();
    diffusive_flux_on_face(scheme, axis, &gradients, flux);

    /* Nothing but momentum crosses a wall. For the other rows the mirror image sees to that. */
    if (faces->on_side && scheme->sides[faces->side] == SIDE_IS_WALL)
        copy_lanes(faces->on_side, diffusive_rows(scheme).moved & ~MOMENTUM_ROWS, slope_modes, NULL,
                   flux);

    const struct penalties p = penalties_of(scheme, gradients.state, shares.penalty);
    const struct recording r = {record,      record + (scheme->variables - 1) * modes,
                                flux,        modes,
                                slope_modes, shares.gradient};
    if (diffusive_rows(scheme).gas_read > 1) {
        for (ptrdiff_t f = 0; f < slope_modes; f++)
            record_gas(scheme, &r, &p, jump, true, f);
        for (ptrdiff_t f = slope_modes; f < modes; f++)
            record_gas(scheme, &r, &p, jump, false, f);
    }
    for (ptrdiff_t row = scheme_gas_rows(scheme);
         has_term(scheme, SCALAR_DIFFUSION) && row < scheme->variables; row++)
        for (ptrdiff_t f = 0; f < modes; f++) {
            const vec step =
                jump[row * modes + f] - gradients.state[row * slope_modes] * p.volume * jump[f];
            put_jump(&r, f < slope_modes, row, f, step);
            put_flux(&r, f < slope_modes, row, f, p.of[SCALAR_DIFFUSION] * step);
        }
}

/* For one list of the cells, which lie on the given side of their faces. */
static void take_side(const struct scheme *scheme, struct cell_arrays arrays,
                      const struct face_batch *faces, ptrdiff_t list, enum side side, vec *trace,
                      vec *slope)
{
    const int64_t *offsets = faces->cells + list * VEC_LANES;
    vec buffer[2][scheme_cell_size(scheme)];
    struct gathered cells[2] = {locate_cells(scheme, arrays, offsets, buffer[0])};
    int64_t signs = 0;
    for (int lane = 0; lane < VEC_LANES; lane++)
        signs |= offsets[lane];
    const bool has_ghost = signs < 0;
    if (has_ghost)
        cells[1] = locate_cells(scheme, (struct cell_arrays){arrays.own, faces->ghost_slopes},
                                offsets, buffer[1]);
    shape_of(scheme)->face[faces->axis].trace_with_slope(cells, cells + has_ghost,
                                                         side == LOW ? HIGH : LOW,
                                                         diffusive_rows(scheme).read, trace, slope);
}

/* The `rows` of a whole face's polynomial on one subface, times a factor. */
static void restrict_rows(const struct basis *basis, int subface, unsigned rows, ptrdiff_t modes,
                          double factor, const vec *whole, vec *part)
{
    for (; rows; rows &= rows - 1)
        for (ptrdiff_t f = 0, first = __builtin_ctz(rows) * modes; f < modes; f++) {
            vec sum = vec_zero();
            for (ptrdiff_t g = f; g < modes; g++)
                sum += (real)(factor * basis->subface[subface][f][g]) * whole[first + g];
            part[first + f] = sum;
        }
}

/* The reverse, which adds to the whole face's. */
static void accumulate_rows(const struct basis *basis, int subface, unsigned rows, ptrdiff_t modes,
                            double factor, const vec *part, vec *whole)
{
    for (; rows; rows &= rows - 1)
        for (ptrdiff_t g = 0, first = __builtin_ctz(rows) * modes; g < modes; g++)
            for (ptrdiff_t f = 0; f <= g; f++)
                whole[first + g] +=
                    (real)(factor / basis->subfaces * basis->subface[subface][f][g]) *
                    part[first + f];
}

/* A subface counts in the fine cell's size, which is half the coarse one's. */
static void hanging_faces(const struct scheme *scheme, struct cell_arrays arrays,
                          const struct face_batch *faces, const struct face_sides *sides,
                          vec *whole)
{
    const struct basis *basis = &scheme->basis;
    const struct diffusive_rows rows = diffusive_rows(scheme);
    const enum side coarse = faces->kind == FACE_COARSE_LEFT ? LOW : HIGH;
    const enum side fine = coarse == LOW ? HIGH : LOW;
    const ptrdiff_t jumps = (ptrdiff_t)(scheme->variables - 1) * basis->face_modes;
    vec trace[scheme_trace_size(scheme)], slope[scheme_slope_size(scheme)];
    take_side(scheme, arrays, faces, 0, coarse, trace, slope);
    for (int w = 0; w < scheme_diffusive_record_size(scheme); w++)
        whole[w] = vec_zero();
    for (int sub = 0; sub < basis->subfaces; sub++) {
        vec *record = whole + (ptrdiff_t)(1 + sub) * scheme_record_stride(scheme);
        restrict_rows(basis, sub, rows.read, basis->face_modes, 1.0, trace, sides->trace[coarse]);
        restrict_rows(basis, sub, rows.read, basis->face_slope_modes, 0.5, slope,
                      sides->slope[coarse]);
        take_side(scheme, arrays, faces, 1 + sub, fine, sides->trace[fine], sides->slope[fine]);
        solve_face(scheme, faces, sides, record);
        accumulate_rows(basis, sub, rows.moved >> 1, basis->face_modes, 2.0, record, whole);
        accumulate_rows(basis, sub, rows.read >> 1, basis->face_slope_modes, 1.0, record + jumps,
                        whole + jumps);
    }
}

void batch_diffusive_faces(const struct scheme *scheme, const struct stage_parameters *now,
                           struct cell_arrays arrays, const struct face_batch *faces)
{
    (void)now;
    if (!scheme->diffuses)
        return;
    vec traces[2][scheme_trace_size(scheme)], slopes[2][scheme_slope_size(scheme)];
    const struct face_sides sides = {{traces[LOW], traces[HIGH]}, {slopes[LOW], slopes[HIGH]}};
    vec *record = (vec *)faces->records + scheme_record_size(scheme);
    if (faces->kind != FACE_CONFORMING) {
        hanging_faces(scheme, arrays, faces, &sides, record);
        return;
    }
    for (enum side side = LOW; side <= HIGH; side++)
        take_side(scheme, arrays, faces, side, side, traces[side], slopes[side]);
    solve_face(scheme, faces, &sides, record);
    for (int w = 0; scheme_has_two_sided_fluxes(scheme) && w < scheme_diffusive_record_size(scheme);
         w++)
        record[scheme_record_stride(scheme) + w] = record[w];
}
