#include "src/io/grids/pieces.h"

#include <string.h>

#include "src/io/grids/curls.h"
#include "src/io/grids/derivatives.h"
#include "src/util/comm.h"

/* The rows of derivatives inside the cell follow those that it came with. */
enum { GRAD_RHO = 0, CURL_MOMENTUM = 3, CURL_FIELD = 6, DERIVED_ROWS = 9 };
enum { MAX_PIECE_ROWS = MAX_ROWS + MAX_CURL_ROWS + 1 + DERIVED_ROWS };

int pieces_rows(const struct scheme *scheme, unsigned extras)
{
    return scheme->variables + curls_rows(extras) + extras_have(extras, EXTRA_POTENTIAL);
}

static void differentiate(const struct scheme *scheme, double size, double rows[][MAX_MODES],
                          double derived[][MAX_MODES])
{
    const struct basis *basis = &scheme->basis;
    memset(derived, 0, DERIVED_ROWS * sizeof *derived);
    for (int i = 0; i < 3; i++)
        derivatives_add(basis, i, 2.0 / size, rows[RHO], derived[GRAD_RHO + i]);
    derivatives_add_curl(basis, size, rows + MOM_X, derived + CURL_MOMENTUM);
    if (scheme->equations.has_field)
        derivatives_add_curl(basis, size, rows + B_X, derived + CURL_FIELD);
}

/* What a cell and a sample have in common along one axis. */
struct overlap {
    double share;          /* of the sample's length */
    double phi[MAX_ORDER]; /* the means of the Legendre polynomials */
};

/* A sample's low edge, from 0 to 1 across a cell. */
static double edge_in_cell(struct raster_axis axis, int64_t sample, int64_t index, int64_t level)
{
    return raster_edge(axis, sample) * (double)(INT64_C(1) << level) - (double)index;
}

static struct overlap overlap_of(struct raster_axis axis, int64_t sample, int64_t index,
                                 int64_t level)
{
    const double from = edge_in_cell(axis, sample, index, level);
    const double to = edge_in_cell(axis, sample + 1, index, level);
    const double low = from > 0.0 ? from : 0.0, high = to < 1.0 ? to : 1.0;
    struct overlap overlap = {.share = to > from ? (high - low) / (to - from) : 1.0};
    enum { POINTS = (MAX_ORDER + 1) / 2 };
    for (int q = 0; q < POINTS && high - low < 1.0; q++) {
        const struct gauss_point point = gauss_point(POINTS, q);
        const double xi = low + high - 1.0 + (high - low) * point.node;
        const double phi[MAX_ORDER] = LEGENDRE_VALUES(xi);
        for (int i = 1; i < MAX_ORDER; i++)
            overlap.phi[i] += point.weight * phi[i];
    }
    overlap.phi[0] = 1.0;
    return overlap;
}

/* curl v = (curl m - grad rho x v) / rho */
static void find_interior_curls(const double *derived, struct piece *piece)
{
    const double *v = piece->gas.v, *gradient = derived + GRAD_RHO;
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3, k = (i + 2) % 3;
        piece->interior_vorticity[i] =
            (derived[CURL_MOMENTUM + i] - (gradient[j] * v[k] - gradient[k] * v[j])) /
            piece->gas.rho;
        piece->interior_current[i] = derived[CURL_FIELD + i];
    }
}

/* A cell, averaged over its overlap with one line of samples along x. */
struct line {
    const struct sampled_cell *cell;
    int rows;
    double share;
    double coefficients[MAX_PIECE_ROWS][MAX_ORDER];
};

static void add_piece(const struct canvas *canvas, const struct line *line, struct overlap x,
                      double *sample)
{
    const struct scheme *scheme = canvas->scheme;
    double means[MAX_PIECE_ROWS] = {0};
    for (int row = 0; row < line->rows; row++)
        for (int i = 0; i < scheme->basis.order; i++)
            means[row] += line->coefficients[row][i] * x.phi[i];
    struct piece piece = {.gas = gas_from_conserved(scheme, means),
                          .div_b = line->cell->div_b,
                          .level = (double)line->cell->leaf.level};
    const double *next = means + scheme->variables;
    if (extras_have(canvas->fields.extras, EXTRA_VORTICITY)) {
        memcpy(piece.vorticity, next, sizeof piece.vorticity);
        next += 3;
    }
    if (extras_have(canvas->fields.extras, EXTRA_CURRENT)) {
        memcpy(piece.current, next, sizeof piece.current);
        next += 3;
    }
    if (extras_have(canvas->fields.extras, EXTRA_POTENTIAL))
        piece.potential = *next++;
    if (next < means + line->rows)
        find_interior_curls(next, &piece);
    fields_derive(&canvas->fields, scheme->eos.gamma, &piece);
    const int64_t stride = window_size(canvas->window);
    for (int field = 0; field < canvas->fields.count; field++)
        sample[field * stride] +=
            line->share * x.share * fields_value(&canvas->fields, field, &piece);
}

static void reduce_to_line(const struct basis *basis, double rows[][MAX_MODES], struct overlap y,
                           struct overlap z, struct line *line)
{
    line->share = y.share * z.share;
    memset(line->coefficients, 0, (size_t)line->rows * sizeof *line->coefficients);
    for (int m = 0; m < basis->modes; m++) {
        const int *degree = basis->degree[m];
        for (int row = 0; row < line->rows; row++)
            line->coefficients[row][degree[0]] +=
                rows[row][m] * (y.phi[degree[1]] * z.phi[degree[2]]);
    }
}

void pieces_add(const struct canvas *canvas, struct window part, const struct sampled_cell *cell)
{
    const struct grid *grid = &canvas->config->grid;
    const struct window reach =
        window_overlap(part, raster_reach(&canvas->raster, grid, cell->leaf));
    if (window_size(reach) == 0)
        return;
    const struct basis *basis = &canvas->scheme->basis;
    const unsigned extras = canvas->fields.extras;
    struct line line = {.cell = cell, .rows = pieces_rows(canvas->scheme, extras)};
    double rows[MAX_PIECE_ROWS][MAX_MODES];
    for (int64_t row = 0; row < line.rows; row++)
        memcpy(rows[row], cell->coefficients + row * basis->modes,
               (size_t)basis->modes * sizeof(double));
    const int64_t level = cell->leaf.level;
    if (extras_have(extras, EXTRA_INTERIOR_VORTICITY) ||
        extras_have(extras, EXTRA_INTERIOR_CURRENT)) {
        differentiate(canvas->scheme, grid_cell_size(grid, level), rows, rows + line.rows);
        line.rows += DERIVED_ROWS;
    }
    int64_t index[MAX_DIMENSIONS];
    leaf_index(grid, cell->leaf, index);
    const struct raster_axis *axes = canvas->raster.axis;
    const int64_t *first = canvas->window.first, *end = canvas->window.end;
    for (int64_t z = reach.first[2]; z < reach.end[2]; z++)
        for (int64_t y = reach.first[1]; y < reach.end[1]; y++) {
            reduce_to_line(basis, rows, overlap_of(axes[1], y, index[1], level),
                           overlap_of(axes[2], z, index[2], level), &line);
            const int64_t row = (z - first[2]) * (end[1] - first[1]) + y - first[1];
            for (int64_t x = reach.first[0]; x < reach.end[0]; x++)
                add_piece(canvas, &line, overlap_of(axes[0], x, index[0], level),
                          canvas->values + row * (end[0] - first[0]) + (x - first[0]));
        }
}

/* Whether a sample reaches across one of a cell's faces, by more than the round-off of its edges.
 */
static bool crosses(struct raster_axis axis, int64_t sample, int64_t index, int64_t level,
                    enum side side)
{
    const double below = (double)side - edge_in_cell(axis, sample, index, level);
    const double above = edge_in_cell(axis, sample + 1, index, level) - (double)side;
    return fmin(below, above) > 1e-9 * (below + above);
}

bool pieces_are_whole_samples(const struct raster *raster, const struct mesh *mesh)
{
    bool are_whole = true;
#pragma omp parallel for reduction(&& : are_whole)
    for (int64_t cell = 0; cell < mesh->count; cell++) {
        const struct leaf leaf = mesh->leaves[cell];
        const struct window reach = raster_reach(raster, &mesh->grid, leaf);
        int64_t index[MAX_DIMENSIONS];
        leaf_index(&mesh->grid, leaf, index);
        for (int a = 0; a < raster->dimensions && window_size(reach) > 0; a++)
            are_whole = are_whole &&
                        !crosses(raster->axis[a], reach.first[a], index[a], leaf.level, LOW) &&
                        !crosses(raster->axis[a], reach.end[a] - 1, index[a], leaf.level, HIGH);
    }
    return !comm_max(!are_whole);
}
