#include "src/limiters/positivity_fix.h"

#include <stdlib.h>
#include <string.h>

#include "src/dg/storage.h"
#include "src/dg/sweep/neighbour_means.h"
#include "src/util/comm.h"

struct mixed_cell {
    int64_t cell;
    double means[MAX_ROWS];
};

struct fixing {
    struct domain *domain;
    const struct stage_parameters *now;
    struct stored *state;
    unsigned kinds;
    unsigned char *faults; /* [cell], and then one for the ghost of each link */
    bool *has_new_gas;     /* [cell] */
    LIST_OF(struct mixed_cell) mixed;
};

static void get_means(const struct fixing *fixing, int64_t cell, double *means)
{
    neighbour_means_of_cell(fixing->domain, fixing->state, cell, means);
}

/* Returns how many of the cells are bad. */
static int64_t find_faults(const struct fixing *fixing, int64_t first, int64_t end)
{
    int64_t count = 0;
#pragma omp parallel for reduction(+ : count)
    for (int64_t cell = first; cell < end; cell++) {
        double means[MAX_ROWS];
        get_means(fixing, cell, means);
        fixing->faults[cell] =
            (unsigned char)mixing_faults(fixing->domain->scheme, fixing->now, fixing->kinds, means);
        count += fixing->faults[cell] != 0;
    }
    return count;
}

/* Lists the cells across a face, of which the box's boundaries have none. */
static int cells_across(const struct domain *domain, int64_t cell, int face,
                        int64_t others[MAX_SUBFACES])
{
    const struct neighbours *neighbours = &domain->neighbours;
    const struct neighbour across = neighbour_across(neighbours, cell, face);
    const int64_t index = (int64_t)across.index;
    if (across.relation == NEIGHBOUR_FINER) {
        const int subfaces = domain->scheme->basis.subfaces;
        memcpy(others, neighbours->finer.items + index, (size_t)subfaces * sizeof *others);
        return subfaces;
    }
    others[0] =
        across.relation == NEIGHBOUR_COARSER ? neighbours->coarser.items[index].coarse : index;
    return across.relation != NEIGHBOUR_BOUNDARY;
}

/* Each cell sums its own faces, in one order, from the means as the round found them. */
static void mix_cell(struct fixing *fixing, int64_t cell)
{
    const struct domain *domain = fixing->domain;
    double gained[MAX_ROWS] = {0}, own[MAX_ROWS], other[MAX_ROWS], gain[MAX_ROWS];
    unsigned all_faults = 0;
    for (int face = 0; face < domain->neighbours.faces; face++) {
        int64_t others[MAX_SUBFACES];
        for (int n = cells_across(domain, cell, face, others) - 1; n >= 0; n--) {
            const unsigned faults = fixing->faults[cell] | fixing->faults[others[n]];
            if (!faults)
                continue;
            all_faults |= faults;
            get_means(fixing, cell, own);
            get_means(fixing, others[n], other);
            mixing_gain(domain->scheme, fixing->now, faults, own, other, gain);
            const bool is_coarser =
                neighbour_across(&domain->neighbours, cell, face).relation == NEIGHBOUR_FINER;
            for (int row = 0; row < domain->scheme->variables; row++)
                gained[row] += gain[row] / (is_coarser ? grid_children(&domain->mesh.grid) : 1);
        }
    }
    if (!all_faults)
        return;
    struct mixed_cell mixed = {.cell = cell};
    for (int row = 0; row < domain->scheme->variables; row++)
        mixed.means[row] = gained[row] == 0.0 ? own[row] : own[row] + gained[row];
    fixing->has_new_gas[cell] |= all_faults & FAULT_GAS;
#pragma omp critical(lodestone_merge)
    *LIST_APPEND(fixing->mixed) = mixed;
}

static void mix(struct fixing *fixing)
{
    const struct domain *domain = fixing->domain;
    fixing->mixed.count = 0;
#pragma omp parallel for
    for (int64_t cell = 0; cell < domain->mesh.count; cell++)
        mix_cell(fixing, cell);
    for (int64_t n = 0; n < fixing->mixed.count; n++)
        storage_put_means(domain, fixing->state, fixing->mixed.items[n].cell,
                          fixing->mixed.items[n].means);
}

bool *positivity_fix_means(struct domain *domain, const struct stage_parameters *now,
                           struct stored *state, const deficit_list *deficits, unsigned kinds,
                           int rounds)
{
    const int64_t cells = domain->mesh.count;
    const int64_t with_ghosts = cells + domain->neighbours.links.count;
    struct fixing fixing = {.domain = domain,
                            .now = now,
                            .state = state,
                            .kinds = kinds,
                            .faults = allocate(with_ghosts, sizeof *fixing.faults),
                            .has_new_gas = allocate(cells, sizeof *fixing.has_new_gas)};
    deficits_repay(deficits, domain, state);
    for (int64_t n = 0; n < deficits->count; n++)
        fixing.has_new_gas[deficits->items[n].cell] = true;
    for (int round = 0; round < rounds && comm_sum(find_faults(&fixing, 0, cells)) > 0; round++) {
        neighbour_means_exchange_whole(domain, state);
        find_faults(&fixing, cells, with_ghosts);
        mix(&fixing);
    }
    storage_fill_last_batch(domain, state, cells);
    free(fixing.mixed.items);
    free(fixing.faults);
    return fixing.has_new_gas;
}
