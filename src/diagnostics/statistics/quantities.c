#include "src/diagnostics/statistics/quantities.h"

#include <ctype.h>
#include <string.h>

#include "src/dg/batch_points.h"
#include "src/diagnostics/physical.h"

struct point {
    struct piece piece; /* first, so that its offsets hold */
    double speed, field_strength, temperature;
};

struct catalogue {
    int count;
    struct named_offset {
        const char *name;
        size_t offset;
    } item[MAX_QUANTITIES];
};

#define OWN(member) ((struct named_offset){#member, offsetof(struct point, member)})

/* Of the grids' extra fields, those that the gas at a point decides. */
static unsigned extras_at_points(const struct config *config)
{
    return 1U << EXTRA_ENTROPY |
           (config->physics.magnetic ? 1U << EXTRA_BETA | 1U << EXTRA_ALFVEN_MACH : 0);
}

static struct catalogue catalogue_of(const struct config *config)
{
    const struct fields fields = fields_with(config, extras_at_points(config));
    struct catalogue all = {0};
    for (int f = 0; f < fields.count; f++)
        all.item[all.count++] = (struct named_offset){fields.name[f], fields.offset[f]};
    all.item[all.count++] = OWN(speed);
    if (config->physics.magnetic)
        all.item[all.count++] = OWN(field_strength);
    all.item[all.count++] = OWN(temperature);
    return all;
}

static void derive(const struct fields *fields, double gamma, struct point *point)
{
    fields_derive(fields, gamma, &point->piece);
    const struct lodestone_gas *gas = &point->piece.gas;
    point->speed = sqrt(squared_length(gas->v));
    point->field_strength = sqrt(squared_length(gas->b));
    point->temperature = gas->pressure / gas->rho;
}

static int find(const struct catalogue *all, const char *name)
{
    int n = 0;
    while (n < all->count && strcmp(all->item[n].name, name) != 0)
        n++;
    return n;
}

static bool check_name(const struct catalogue *all, const char *key, const char *name,
                       struct error *error)
{
    static const char *const derivatives[] = {"vorticity", "current", "div_b"};
    if (!*name || find(all, name) < all->count)
        return true;
    for (int n = 0; n < COUNT_OF(derivatives); n++)
        if (strstr(name, derivatives[n]))
            return fail(error, STATUS_BAD_INPUT,
                        "%s cannot have %s, since part of it lies on the faces of the cells; "
                        "sample it with output.grid_fields",
                        key, name);
    fail(error, STATUS_BAD_INPUT, "%s names %s, but the fields of this run are", key, name);
    for (int n = 0; n < all->count; n++)
        error_append(error, "%s %s", n ? "," : "", all->item[n].name);
    return false;
}

bool quantities_check(const struct config *config, struct error *error)
{
    const struct catalogue all = catalogue_of(config);
    for (enum statistics_list list = 0; list < STATISTICS_LISTS; list++) {
        const struct listing listing = statistics_listing(config, list);
        for (int n = 0; n < 2 * listing.count; n++)
            if (!check_name(&all, statistics_key(list), listing.item[n / 2].name[n % 2], error))
                return false;
    }
    return true;
}

int quantities_include(struct quantities *quantities, const struct config *config, const char *name)
{
    const struct catalogue all = catalogue_of(config);
    const size_t offset = all.item[find(&all, name)].offset;
    for (int n = 0; n < quantities->count; n++)
        if (quantities->offset[n] == offset)
            return n;
    quantities->offset[quantities->count] = offset;
    return quantities->count++;
}

bool quantities_have_sign(const char *name)
{
    return strncmp(name, "vel", 3) == 0 || strncmp(name, "Bcc", 3) == 0 ||
           (name[0] == 'r' && isdigit((unsigned char)name[1]));
}

void quantities_of_gas(const struct quantities *quantities, const struct fields *fields,
                       double gamma, struct lodestone_gas gas, double *values)
{
    struct point point = {.piece.gas = gas};
    derive(fields, gamma, &point);
    for (int n = 0; n < quantities->count; n++)
        values[n] = *(const double *)((const char *)&point + quantities->offset[n]);
}

static void visit_batch(const struct quantities *quantities, const struct fields *fields,
                        const struct solution *solution, int64_t batch, cell_visitor *visit,
                        void *context)
{
    const struct domain *domain = &solution->domain;
    const struct scheme *scheme = &solution->scheme;
    struct points points;
    struct cell_values cell;
    struct point point = {0};
    physical_points(solution, batch, scheme->variables, points.values);
    for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++) {
        cell.leaf = domain->mesh.leaves[batch * domain->layout.lanes + lane];
        cell.volume = 1.0 / (double)(INT64_C(1) << scheme->basis.dimensions * cell.leaf.level);
        for (int q = 0; q < scheme->basis.points; q++) {
            double u[MAX_ROWS];
            points_get(domain, &points, q, lane, u);
            point.piece.gas = gas_from_conserved(scheme, u);
            derive(fields, scheme->eos.gamma, &point);
            for (int n = 0; n < quantities->count; n++)
                cell.of[n][q] = *(const double *)((const char *)&point + quantities->offset[n]);
        }
        visit(&cell, context);
    }
}

/* So that no other is derived. */
struct fields quantities_fields(const struct quantities *quantities, const struct config *config)
{
    unsigned extras = 0;
    for (unsigned rest = extras_at_points(config); rest; rest &= rest - 1) {
        const unsigned extra = rest & -rest;
        const struct fields with = fields_with(config, extra);
        for (int n = 0; n < quantities->count; n++)
            extras |= quantities->offset[n] == with.offset[with.count - 1] ? extra : 0;
    }
    return fields_with(config, extras);
}

void quantities_visit(const struct quantities *quantities, const struct solution *solution,
                      cell_visitor *visit, void *context)
{
    const struct fields fields = quantities_fields(quantities, solution->config);
#pragma omp parallel for
    for (int64_t batch = 0; batch < solution->domain.batches; batch++)
        visit_batch(quantities, &fields, solution, batch, visit, context);
}
