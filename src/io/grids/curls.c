#include "src/io/grids/curls.h"

#include <stdlib.h>

#include "src/dg/storage.h"
#include "src/diagnostics/physical.h"
#include "src/io/grids/derivatives.h"

/* The velocity, the field or both, or their curls. */
struct vectors {
    double row[MAX_CURL_ROWS][MAX_MODES];
};

struct trace {
    double row[MAX_CURL_ROWS][MAX_FACE_MODES];
};

static double *tabulate_modes(const struct basis *basis)
{
    double *table = allocate((int64_t)basis->points * basis->modes, sizeof *table);
    for (int64_t q = 0; q < basis->points; q++)
        for (int m = 0; m < basis->modes; m++) {
            double value = 1.0;
            for (int a = 0, rest = (int)q; a < basis->dimensions; a++, rest /= basis->order)
                value *= gauss_point(basis->order, rest % basis->order).phi[basis->degree[m][a]];
            table[q * basis->modes + m] = value;
        }
    return table;
}

/* As a polynomial, the velocity obeys Stokes's theorem however the density varies. False if
 * a point's density is not positive. */
static bool project_velocity(const struct curls *curls, const double *coefficients,
                             double velocity[][MAX_MODES])
{
    const struct basis *basis = &curls->solution->scheme.basis;
    const int64_t modes = basis->modes;
    bool is_positive = true;
    for (int64_t q = 0; q < basis->points; q++) {
        const double *phi = curls->mode_at_point + q * modes;
        double value[MOM_Z + 1] = {0};
        for (int64_t m = 0; m < modes; m++)
            for (int row = RHO; row <= MOM_Z; row++)
                value[row] += coefficients[row * modes + m] * phi[m];
        is_positive &= value[RHO] > 0.0;
        for (int i = 0; i < 3; i++) {
            const double part = basis->point_weight[q] * (value[MOM_X + i] / value[RHO]);
            for (int64_t m = 0; m < modes; m++)
                velocity[i][m] += part * phi[m];
        }
    }
    return is_positive;
}

/* This and take_trace are compiled once, so that every rank finds the same bits. */
__attribute__((noinline)) static void take_vectors(const struct curls *curls, int64_t cell,
                                                   struct vectors *vectors)
{
    const struct solution *solution = curls->solution;
    const int64_t modes = solution->scheme.basis.modes;
    double coefficients[MAX_ROWS * MAX_MODES];
    storage_get_cell(&solution->domain, solution->registers[0], cell, coefficients);
    *vectors = (struct vectors){0};
    for (int row = 3 * curls->has_velocity; row < curls->rows; row++)
        memcpy(vectors->row[row], coefficients + (B_X + row % 3) * modes,
               (size_t)modes * sizeof *coefficients);
    if (curls->has_velocity && !project_velocity(curls, coefficients, vectors->row)) {
        const struct hull hull = hull_of(&solution->scheme.basis, 1.0);
        physical_scale(&hull, &solution->scheme, coefficients);
        memset(vectors->row, 0, 3 * sizeof *vectors->row);
        project_velocity(curls, coefficients, vectors->row);
    }
}

/* The cell's mode that has a given degree along the axis, and equals mode `f` on its faces. */
static int mode_over(const struct basis *basis, int axis, int f, int degree)
{
    int degrees[MAX_DIMENSIONS];
    memcpy(degrees, basis->degree[basis->flat_mode[axis][f]], sizeof degrees);
    degrees[axis] = degree;
    return mode_index(basis->dimensions, degrees[0], degrees[1], degrees[2]);
}

static int highest_degree_over(const struct basis *basis, int axis, int f)
{
    const int *degrees = basis->degree[basis->flat_mode[axis][f]];
    return basis->order - 1 - degrees[0] - degrees[1] - degrees[2];
}

static double legendre_on_face(int face, int degree)
{
    return face_side(face) == LOW && degree % 2 ? -LEGENDRE_AT_ONE[degree]
                                                : LEGENDRE_AT_ONE[degree];
}

__attribute__((noinline)) static struct trace take_trace(const struct curls *curls,
                                                         const struct vectors *vectors, int face)
{
    const struct basis *basis = &curls->solution->scheme.basis;
    const int axis = face_axis(face);
    struct trace trace = {0};
    for (int f = 0; f < basis->face_modes; f++)
        for (int i = 0; i <= highest_degree_over(basis, axis, f); i++) {
            const int m = mode_over(basis, axis, f, i);
            for (int row = 0; row < curls->rows; row++)
                trace.row[row][f] += legendre_on_face(face, i) * vectors->row[row][m];
        }
    return trace;
}

static struct trace local_trace(const struct curls *curls, int64_t cell, int face)
{
    struct vectors vectors;
    take_vectors(curls, cell, &vectors);
    return take_trace(curls, &vectors, face);
}

/* Of a cell of this rank's, or of a link's ghost. */
static struct trace trace_of(const struct curls *curls, int64_t cell, int face)
{
    const int64_t link = cell - curls->solution->domain.mesh.count;
    if (link < 0)
        return local_trace(curls, cell, face);
    const int64_t modes = curls->solution->scheme.basis.face_modes;
    struct trace trace = {0};
    for (int row = 0; row < curls->rows; row++)
        memcpy(trace.row[row], curls->remote_traces + (link * curls->rows + row) * modes,
               (size_t)modes * sizeof(double));
    return trace;
}

static void exchange_traces(struct curls *curls, struct domain *domain)
{
    const int64_t links = domain->neighbours.links.count, modes = domain->scheme->basis.face_modes;
    const int64_t width = curls->rows * modes;
#pragma omp parallel for
    for (int64_t n = 0; n < links; n++) {
        const struct cell_face own = domain->neighbours.links.items[n].own;
        const struct trace trace = local_trace(curls, own.cell, own.face);
        for (int row = 0; row < curls->rows; row++)
            memcpy(domain->halo.outgoing + n * width + row * modes, trace.row[row],
                   (size_t)modes * sizeof(double));
    }
    halo_start(&domain->halo, (int)width);
    halo_finish(&domain->halo);
    curls->remote_traces = allocate(links * width, sizeof(double));
    if (links > 0)
        memcpy(curls->remote_traces, domain->halo.incoming,
               (size_t)(links * width) * sizeof(double));
}

struct curls curls_begin(struct solution *solution, unsigned extras)
{
    struct curls curls = {.solution = solution,
                          .has_velocity = extras_have(extras, EXTRA_VORTICITY),
                          .rows = curls_rows(extras)};
    if (curls.has_velocity)
        curls.mode_at_point = tabulate_modes(&solution->scheme.basis);
    if (curls.rows > 0)
        exchange_traces(&curls, &solution->domain);
    return curls;
}

void curls_free(struct curls *curls)
{
    free(curls->mode_at_point);
    free(curls->remote_traces);
}

static struct trace part_of_coarser(const struct curls *curls, struct trace whole, int subface)
{
    const struct basis *basis = &curls->solution->scheme.basis;
    struct trace part = {0};
    for (int row = 0; row < curls->rows; row++)
        for (int f = 0; f < basis->face_modes; f++)
            for (int g = 0; g < basis->face_modes; g++)
                part.row[row][f] += basis->subface[subface][f][g] * whole.row[row][g];
    return part;
}

static struct trace whole_of_finer(const struct curls *curls, const int64_t *finer, int face)
{
    const struct basis *basis = &curls->solution->scheme.basis;
    struct trace whole = {0};
    for (int subface = 0; subface < basis->subfaces; subface++) {
        const struct trace part = trace_of(curls, finer[subface], face);
        for (int row = 0; row < curls->rows; row++)
            for (int f = 0; f < basis->face_modes; f++)
                for (int g = 0; g < basis->face_modes; g++)
                    whole.row[row][g] +=
                        basis->subface[subface][f][g] * part.row[row][f] / basis->subfaces;
    }
    return whole;
}

/* A wall holds the gas at rest, so any slip along it is a sheet. No other side has one. */
static struct trace beyond_side(const struct curls *curls, struct trace own, int face)
{
    if (curls->has_velocity && curls->solution->domain.mesh.grid.boundary[face] == BOUNDARY_WALL)
        for (int row = 0; row < 3; row++)
            for (int f = 0; f < MAX_FACE_MODES; f++)
                own.row[row][f] = -own.row[row][f];
    return own;
}

/* The other side of a face, in the modes of the cell's `own` trace. */
static struct trace trace_across(const struct curls *curls, int64_t cell, int face,
                                 const struct trace *own)
{
    const struct domain *domain = &curls->solution->domain;
    const struct neighbours *neighbours = &domain->neighbours;
    const struct neighbour across = neighbour_across(neighbours, cell, face);
    const int64_t index = (int64_t)across.index;
    if (across.relation == NEIGHBOUR_SAME)
        return trace_of(curls, index, face_opposite(face));
    if (across.relation == NEIGHBOUR_FINER)
        return whole_of_finer(curls, neighbours->finer.items + index, face_opposite(face));
    if (across.relation == NEIGHBOUR_BOUNDARY)
        return beyond_side(curls, *own, face);
    const int child = leaf_child_number(&domain->mesh.grid, domain->mesh.leaves[cell]);
    return part_of_coarser(
        curls, trace_of(curls, neighbours->coarser.items[index].coarse, face_opposite(face)),
        subface_of_child(face_axis(face), child));
}

/* Spreads a sheet on a face over the cell as (n + 1) s^n, where s runs from 0 on the opposite face
 * to 1, and n is as high as the basis allows. Unlike the projection of a delta function, this never
 * changes sign, so it puts no false return current beside a sheet. */
static void add_sheet(const struct basis *basis, int face, double factor, const double *sheet,
                      double *sum)
{
    for (int f = 0; f < basis->face_modes; f++) {
        const int n = highest_degree_over(basis, face_axis(face), f);
        double moment = factor * sheet[f];
        for (int i = 0; i <= n; i++) {
            sum[mode_over(basis, face_axis(face), f, i)] += moment * legendre_on_face(face, i);
            moment *= (double)(n - i) / (n + i + 2);
        }
    }
}

/* Half of the outward normal, crossed with the jump. */
static void add_jumps(const struct curls *curls, int64_t cell, int face, double size,
                      const struct vectors *vectors, struct vectors *curl)
{
    const struct basis *basis = &curls->solution->scheme.basis;
    const struct trace own = take_trace(curls, vectors, face);
    struct trace jump = trace_across(curls, cell, face, &own);
    for (int row = 0; row < curls->rows; row++)
        for (int f = 0; f < basis->face_modes; f++)
            jump.row[row][f] -= own.row[row][f];
    const double factor = (face_side(face) == HIGH ? 0.5 : -0.5) / size;
    const int j = (face_axis(face) + 1) % 3, k = (face_axis(face) + 2) % 3;
    for (int first = 0; first < curls->rows; first += 3) {
        add_sheet(basis, face, factor, jump.row[first + j], curl->row[first + k]);
        add_sheet(basis, face, -factor, jump.row[first + k], curl->row[first + j]);
    }
}

void curls_of_cell(const struct curls *curls, int64_t cell, double *coefficients)
{
    const struct basis *basis = &curls->solution->scheme.basis;
    const struct mesh *mesh = &curls->solution->domain.mesh;
    const double size = grid_cell_size(&mesh->grid, mesh->leaves[cell].level);
    struct vectors vectors, curl = {0};
    take_vectors(curls, cell, &vectors);
    for (int first = 0; first < curls->rows; first += 3)
        derivatives_add_curl(basis, size, vectors.row + first, curl.row + first);
    for (int face = 0; face < 2 * basis->dimensions; face++)
        add_jumps(curls, cell, face, size, &vectors, &curl);
    for (int64_t row = 0; row < curls->rows; row++)
        memcpy(coefficients + row * basis->modes, curl.row[row],
               (size_t)basis->modes * sizeof *coefficients);
}
